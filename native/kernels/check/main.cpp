// check CASES: compares every kernel of every runnable instruction set with a scalar reference, and prints a line for each.
#include <cstdio>

#include "kernels/check/trial.h"
#include "kernels/cpu.h"

namespace {

void report(const InstructionSet& set, const char* kernel, uint32_t cases, const auto& check) {
  uint32_t seed = 0;
  try {
    for (; seed < cases; seed++) check(seed);
    std::printf("%s %s: %u cases agree\n", set.name, kernel, seed);
  } catch (const std::exception& error) {
    std::printf("%s %s: with seed %u, %s\n", set.name, kernel, seed, error.what());
  }
}

}  // namespace

int main(int count, char** arguments) {
  const uint32_t cases = count > 1 ? std::stoul(arguments[1]) : 1000;
#ifdef EMULATE_AVX512
  const std::vector sets{&kAvx512};
#else
  const auto sets = runnableSets();
#endif
  for (const InstructionSet* set : sets) {
    for (const Type& type : kTypes) report(*set, type.name, cases, [&](uint32_t seed) { checkProduct(*set, type, seed); });
    report(*set, "attention", cases, [&](uint32_t seed) { checkAttention(*set, seed); });
  }
}
