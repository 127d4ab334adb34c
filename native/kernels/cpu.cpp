#include "kernels/cpu.h"

#if defined(CARREL_X86)

#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif
#ifdef __APPLE__
#include <sys/sysctl.h>
#endif

namespace {

struct Features {
  uint32_t a, b, c, d;
};

Features featuresAt(int leaf) {
#ifdef _MSC_VER
  int found[4];
  __cpuidex(found, leaf, 0);
#else
  uint32_t found[4];
  __cpuid_count(leaf, 0, found[0], found[1], found[2], found[3]);
#endif
  return {uint32_t(found[0]), uint32_t(found[1]), uint32_t(found[2]), uint32_t(found[3])};
}

// The registers that the system saves when it switches threads.
uint32_t savedRegisters() {
#ifdef _MSC_VER
  return uint32_t(_xgetbv(0));
#else
  uint32_t low, high;
  asm("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
#ifdef __APPLE__
  // macOS saves the 512-bit ones only from their first use.
  int offered = 0;
  size_t size = sizeof offered;
  if (sysctlbyname("hw.optional.avx512f", &offered, &size, nullptr, 0) == 0 && offered) low |= 0xe0;
#endif
  return low;
#endif
}

bool has(uint32_t bits, uint32_t wanted) { return (bits & wanted) == wanted; }

}  // namespace

std::vector<const InstructionSet*> runnableSets() {
  constexpr uint32_t kFma = 1u << 12, kXgetbv = 1u << 27, kAvx = 1u << 28, kF16c = 1u << 29;
  constexpr uint32_t kAvx2Bit = 1u << 5, kAvx512FDqBwVl = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31, kVnni = 1u << 11;
  if (featuresAt(0).a < 7 || !has(featuresAt(1).c, kFma | kXgetbv | kAvx | kF16c)) return {};
  const Features extended = featuresAt(7);
  if (!has(extended.b, kAvx2Bit) || !has(savedRegisters(), 0x06)) return {};
  if (!has(extended.b, kAvx512FDqBwVl) || !has(extended.c, kVnni) || !has(savedRegisters(), 0xe0)) return {&kAvx2};
  return {&kAvx512, &kAvx2};
}

#elif defined(CARREL_ARM)

#if defined(_WIN32)
#include <windows.h>
#elif defined(__linux__)
#include <sys/auxv.h>
#endif

std::vector<const InstructionSet*> runnableSets() {
#if defined(_WIN32)
  if (!IsProcessorFeaturePresent(PF_ARM_V82_DP_INSTRUCTIONS_AVAILABLE)) return {};
#elif defined(__linux__)
  if (!(getauxval(AT_HWCAP) & HWCAP_ASIMDDP)) return {};
#endif
  // Every ARM Mac has dot products.
  return {&kNeon};
}

#else

std::vector<const InstructionSet*> runnableSets() { return {}; }

#endif
