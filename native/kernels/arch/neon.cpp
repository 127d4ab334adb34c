// NEON with dot products. avx2.cpp says what each operation does.
#include <arm_neon.h>

#include "kernels/generic/kernels.h"

namespace {

struct Neon {
  using Ints = int32x4_t;
  using Floats = float32x4_t;
  using Scale = Ints;
  using Total = Ints;
  static constexpr int kLanes = 4;
  static constexpr int kDirectInputs = 4, kTileInputs = 4, kFloatInputs = 5;
  static constexpr bool kHasNarrowSums = false, kHasSignedDot = true;

#ifdef __GNUC__
  static INLINE void prefetch(const char* at) { __builtin_prefetch(at); }
  static INLINE void pin(Ints& value) { asm volatile("" : "+w"(value)); }
#else
  static INLINE void prefetch(const char*) {}
  static INLINE void pin(Ints&) {}
#endif

  static INLINE void columns(const char* data, size_t stride, Ints* words) {
    const auto at = [&](int row) INLINED { return vreinterpretq_s32_s8(vld1q_s8(reinterpret_cast<const int8_t*>(data + row * stride))); };
    const Ints a = at(0), b = at(1), c = at(2), d = at(3);
    const Ints lowAc = vzip1q_s32(a, c), highAc = vzip2q_s32(a, c), lowBd = vzip1q_s32(b, d), highBd = vzip2q_s32(b, d);
    words[0] = vzip1q_s32(lowAc, lowBd);
    words[1] = vzip2q_s32(lowAc, lowBd);
    words[2] = vzip1q_s32(highAc, highBd);
    words[3] = vzip2q_s32(highAc, highBd);
  }

  static INLINE Ints ints(int32_t value) { return vdupq_n_s32(value); }
  static INLINE Ints keep(Ints words, int32_t mask) { return vandq_s32(words, ints(mask)); }
  static INLINE Ints either(Ints a, Ints b) { return vorrq_s32(a, b); }
  template <int Bits>
  static INLINE Ints shift(Ints words) {
    if constexpr (Bits >= 0) return vshlq_n_s32(words, Bits);
    else return vreinterpretq_s32_u32(vshrq_n_u32(vreinterpretq_u32_s32(words), -Bits));
  }
  static INLINE Floats lowHalves(Ints words) { return vcvt_f32_f16(vreinterpret_f16_s16(vmovn_s32(words))); }
  template <int Byte, bool>
  static INLINE Scale scale(Ints words) {
    return vshrq_n_s32(shift<24 - 8 * Byte>(words), 24);
  }

  // Unsigned weights have at most six bits, so they are signed ones too.
  template <int Quad>
  static INLINE Ints dot(Ints sums, Ints weights, const int8_t* sixteen) {
    return vdotq_laneq_s32(sums, vreinterpretq_s8_s32(weights), vld1q_s8(sixteen), Quad);
  }
  template <int Quad>
  static INLINE Ints dotSigned(Ints sums, Ints weights, const int8_t* sixteen) {
    return dot<Quad>(sums, weights, sixteen);
  }
  static INLINE Ints widen(Ints sums) { return sums; }
  static INLINE Ints addPairs(Ints total, Ints a, Ints b) {
    const int16x8_t x = vreinterpretq_s16_s32(a), y = vreinterpretq_s16_s32(b);
    return vaddq_s32(total, vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y)));
  }
  static INLINE Total total(Ints sums) { return sums; }
  static INLINE Total addScaled(Total total, Ints sums, Scale scale) { return vmlaq_s32(total, sums, scale); }
  static INLINE Floats toFloats(Ints values) { return vcvtq_f32_s32(values); }

  static INLINE Floats floats(float value) { return vdupq_n_f32(value); }
  static INLINE Floats load(const float* from) { return vld1q_f32(from); }
  static INLINE Floats load(const Half* from) { return vcvt_f32_f16(vreinterpret_f16_u16(vld1_u16(from))); }
  static INLINE void store(float* to, Floats values) { vst1q_f32(to, values); }
  static INLINE Floats add(Floats a, Floats b) { return vaddq_f32(a, b); }
  static INLINE Floats subtract(Floats a, Floats b) { return vsubq_f32(a, b); }
  static INLINE Floats multiply(Floats a, Floats b) { return vmulq_f32(a, b); }
  static INLINE Floats larger(Floats a, Floats b) { return vmaxq_f32(a, b); }
  static INLINE Floats addProduct(Floats sum, Floats a, Floats b) { return vfmaq_f32(sum, a, b); }
  static INLINE Floats lessProduct(Floats sum, Floats a, Floats b) { return vfmsq_f32(sum, a, b); }
  static INLINE Floats lowBitsAsExponent(Floats values) { return vreinterpretq_f32_s32(shift<23>(vreinterpretq_s32_f32(values))); }

  static INLINE float largest(Floats values) { return vmaxvq_f32(values); }
  static INLINE float sum(Floats values) { return vaddvq_f32(values); }
  static INLINE void storeTotals(float* to, Floats a, Floats b, Floats c, Floats d) {
    store(to, vpaddq_f32(vpaddq_f32(a, b), vpaddq_f32(c, d)));
  }
};

}  // namespace

constinit const InstructionSet kNeon = instructionSet<Neon>("neon");
