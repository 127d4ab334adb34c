// AVX-512 with VNNI. avx2.cpp says what each operation does.
#include <immintrin.h>

#include "kernels/generic/kernels.h"

namespace {

struct Avx512 {
  using Ints = __m512i;
  using Floats = __m512;
  // Converting and fusing takes fewer operations than a 32-bit multiplication and an addition.
  using Scale = Floats;
  using Total = Floats;
  static constexpr int kLanes = 16;
  static constexpr int kDirectInputs = 8, kTileInputs = 6, kFloatInputs = 5;
  static constexpr bool kHasNarrowSums = false, kHasSignedDot = false;

  static INLINE void prefetch(const char* at) { _mm_prefetch(at, _MM_HINT_T1); }
  static INLINE void pin([[maybe_unused]] Ints& value) {
#if defined(__GNUC__) && defined(__AVX512F__)
    asm volatile("" : "+v"(value));
#endif
  }

  static INLINE void columns(const char* data, size_t stride, Ints* words) {
    const auto at = [&](int row) INLINED { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(data + row * stride)); };
    const auto four = [&](int row) INLINED {
      const Ints two = _mm512_inserti32x4(_mm512_castsi128_si512(at(row)), at(row + 4), 1);
      return _mm512_inserti32x4(_mm512_inserti32x4(two, at(row + 8), 2), at(row + 12), 3);
    };
    const Ints a = four(0), b = four(1), c = four(2), d = four(3);
    const Ints lowAb = _mm512_unpacklo_epi32(a, b), highAb = _mm512_unpackhi_epi32(a, b);
    const Ints lowCd = _mm512_unpacklo_epi32(c, d), highCd = _mm512_unpackhi_epi32(c, d);
    words[0] = _mm512_unpacklo_epi64(lowAb, lowCd);
    words[1] = _mm512_unpackhi_epi64(lowAb, lowCd);
    words[2] = _mm512_unpacklo_epi64(highAb, highCd);
    words[3] = _mm512_unpackhi_epi64(highAb, highCd);
  }

  static INLINE Ints ints(int32_t value) { return _mm512_set1_epi32(value); }
  static INLINE Ints keep(Ints words, int32_t mask) { return _mm512_and_si512(words, ints(mask)); }
  static INLINE Ints either(Ints a, Ints b) { return _mm512_or_si512(a, b); }
  // Signed bytes become unsigned ones with a zero point of 128.
  static INLINE Ints flipSigns(Ints words) { return _mm512_xor_si512(words, _mm512_set1_epi8(-128)); }
  template <int Bits>
  static INLINE Ints shift(Ints words) {
    if constexpr (Bits == 0) return words;
    else return Bits > 0 ? _mm512_slli_epi32(words, Bits & 31) : _mm512_srli_epi32(words, -Bits & 31);
  }
  static INLINE Floats lowHalves(Ints words) { return _mm512_cvtph_ps(_mm512_cvtepi32_epi16(words)); }
  template <int Byte, bool>
  static INLINE Scale scale(Ints words) {
    return toFloats(_mm512_srai_epi32(shift<24 - 8 * Byte>(words), 24));
  }

  template <int Quad>
  static INLINE Ints dot(Ints sums, Ints weights, const int8_t* sixteen) {
    return _mm512_dpbusd_epi32(sums, weights, ints(bitsAt<int32_t>(sixteen + 4 * Quad)));
  }
  static INLINE Ints widen(Ints sums) { return sums; }
  static INLINE Ints addPairs(Ints total, Ints a, Ints b) { return _mm512_dpwssd_epi32(total, a, b); }
  static INLINE Total total(Ints sums) { return toFloats(sums); }
  static INLINE Total addScaled(Total total, Ints sums, Scale scale) { return addProduct(total, toFloats(sums), scale); }
  static INLINE Floats toFloats(Ints values) { return _mm512_cvtepi32_ps(values); }
  static INLINE Floats toFloats(Floats values) { return values; }

  static INLINE Floats floats(float value) { return _mm512_set1_ps(value); }
  static INLINE Floats load(const float* from) { return _mm512_loadu_ps(from); }
  static INLINE Floats load(const Half* from) { return _mm512_cvtph_ps(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))); }
  static INLINE void store(float* to, Floats values) { _mm512_storeu_ps(to, values); }
  static INLINE Floats add(Floats a, Floats b) { return _mm512_add_ps(a, b); }
  static INLINE Floats subtract(Floats a, Floats b) { return _mm512_sub_ps(a, b); }
  static INLINE Floats multiply(Floats a, Floats b) { return _mm512_mul_ps(a, b); }
  static INLINE Floats larger(Floats a, Floats b) { return _mm512_max_ps(a, b); }
  static INLINE Floats addProduct(Floats sum, Floats a, Floats b) { return _mm512_fmadd_ps(a, b, sum); }
  static INLINE Floats lessProduct(Floats sum, Floats a, Floats b) { return _mm512_fnmadd_ps(a, b, sum); }
  static INLINE Floats lowBitsAsExponent(Floats values) { return _mm512_castsi512_ps(shift<23>(_mm512_castps_si512(values))); }

  static INLINE float largest(Floats values) { return _mm512_reduce_max_ps(values); }
  static INLINE float sum(Floats values) { return _mm512_reduce_add_ps(values); }
  static INLINE void storeTotals(float* to, Floats a, Floats b, Floats c, Floats d) {
    const Floats low = add(_mm512_shuffle_ps(a, b, 0x44), _mm512_shuffle_ps(a, b, 0xee));
    const Floats high = add(_mm512_shuffle_ps(c, d, 0x44), _mm512_shuffle_ps(c, d, 0xee));
    Floats all = add(_mm512_shuffle_ps(low, high, 0x88), _mm512_shuffle_ps(low, high, 0xdd));
    all = add(all, _mm512_shuffle_f32x4(all, all, 0x4e));
    _mm_storeu_ps(to, _mm512_castps512_ps128(add(all, _mm512_shuffle_f32x4(all, all, 0xb1))));
  }
};

}  // namespace

constinit const InstructionSet kAvx512 = instructionSet<Avx512>("avx512");
