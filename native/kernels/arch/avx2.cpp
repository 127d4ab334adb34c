#include <immintrin.h>

#include "kernels/generic/kernels.h"

namespace {

// The comments here hold for the other instruction sets too.
struct Avx2 {
  using Ints = __m256i;
  using Floats = __m256;
  // A group's scale, and the scaled sum of a block's groups.
  using Scale = Ints;
  using Total = Ints;
  static constexpr int kLanes = 8;
  // How many inputs a tile takes: while a block is unpacked, after it is, and with floats.
  static constexpr int kDirectInputs = 8, kTileInputs = 3, kFloatInputs = 3;
  // `dot` keeps two 16-bit sums in a lane, which saves every other multiplication.
  static constexpr bool kHasNarrowSums = true, kHasSignedDot = true;

  static INLINE void prefetch(const char* at) { _mm_prefetch(at, _MM_HINT_T1); }
  // Keeps the compiler from regrouping a chain of sums, for which there are too few registers.
  static INLINE void pin([[maybe_unused]] Ints& value) {
#ifdef __GNUC__
    asm volatile("" : "+x"(value));
#endif
  }

  // Lane r of `words[i]` is the i-th word of row r.
  static INLINE void columns(const char* data, size_t stride, Ints* words) {
    const auto at = [&](int row) INLINED { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(data + row * stride)); };
    const auto pair = [&](int row) INLINED { return _mm256_inserti128_si256(_mm256_castsi128_si256(at(row)), at(row + 4), 1); };
    const Ints a = pair(0), b = pair(1), c = pair(2), d = pair(3);
    const Ints lowAb = _mm256_unpacklo_epi32(a, b), highAb = _mm256_unpackhi_epi32(a, b);
    const Ints lowCd = _mm256_unpacklo_epi32(c, d), highCd = _mm256_unpackhi_epi32(c, d);
    words[0] = _mm256_unpacklo_epi64(lowAb, lowCd);
    words[1] = _mm256_unpackhi_epi64(lowAb, lowCd);
    words[2] = _mm256_unpacklo_epi64(highAb, highCd);
    words[3] = _mm256_unpackhi_epi64(highAb, highCd);
  }

  static INLINE Ints ints(int32_t value) { return _mm256_set1_epi32(value); }
  static INLINE Ints keep(Ints words, int32_t mask) { return _mm256_and_si256(words, ints(mask)); }
  static INLINE Ints either(Ints a, Ints b) { return _mm256_or_si256(a, b); }
  // Left, or right if negative.
  template <int Bits>
  static INLINE Ints shift(Ints words) {
    if constexpr (Bits == 0) return words;
    else return Bits > 0 ? _mm256_slli_epi32(words, Bits & 31) : _mm256_srli_epi32(words, -Bits & 31);
  }
  // The F16 in the low half of each lane.
  static INLINE Floats lowHalves(Ints words) {
    const Ints low = keep(words, 0xffff);
    return _mm256_cvtph_ps(_mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256(low, 1)));
  }
  template <int Byte, bool IsSigned>
  static INLINE Scale scale(Ints words) {
    constexpr auto twice = [](uint32_t byte) { return int32_t(IsSigned ? 0x00800080 + byte * 0x01000100 : 0x80008000 + byte * 0x00010001); };
    constexpr int32_t a = twice(Byte), b = twice(Byte + 4), c = twice(Byte + 8), d = twice(Byte + 12);
    const Ints placed = _mm256_shuffle_epi8(words, _mm256_setr_epi32(a, b, c, d, a, b, c, d));
    return IsSigned ? _mm256_srai_epi16(placed, 8) : placed;
  }

  // Adds each lane's four unsigned weights times the Quad-th four of the sixteen values.
  template <int Quad>
  static INLINE Ints dot(Ints sums, Ints weights, const int8_t* sixteen) {
    return _mm256_add_epi16(sums, _mm256_maddubs_epi16(weights, ints(bitsAt<int32_t>(sixteen + 4 * Quad))));
  }
  // The same for signed weights, with 32-bit sums.
  template <int Quad>
  static INLINE Ints dotSigned(Ints sums, Ints weights, const int8_t* sixteen) {
    const Ints values = _mm256_sign_epi8(ints(bitsAt<int32_t>(sixteen + 4 * Quad)), weights);
    return _mm256_add_epi32(sums, widen(_mm256_maddubs_epi16(_mm256_abs_epi8(weights), values)));
  }
  static INLINE Ints widen(Ints sums) { return _mm256_madd_epi16(sums, _mm256_set1_epi16(1)); }
  // Adds the two products of each lane's 16-bit halves.
  static INLINE Ints addPairs(Ints total, Ints a, Ints b) { return _mm256_add_epi32(total, _mm256_madd_epi16(a, b)); }
  static INLINE Total total(Ints sums) { return sums; }
  static INLINE Total addScaled(Total total, Ints sums, Scale scale) { return addPairs(total, sums, scale); }
  static INLINE Floats toFloats(Ints values) { return _mm256_cvtepi32_ps(values); }

  static INLINE Floats floats(float value) { return _mm256_set1_ps(value); }
  static INLINE Floats load(const float* from) { return _mm256_loadu_ps(from); }
  static INLINE Floats load(const Half* from) { return _mm256_cvtph_ps(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from))); }
  static INLINE void store(float* to, Floats values) { _mm256_storeu_ps(to, values); }
  static INLINE Floats add(Floats a, Floats b) { return _mm256_add_ps(a, b); }
  static INLINE Floats subtract(Floats a, Floats b) { return _mm256_sub_ps(a, b); }
  static INLINE Floats multiply(Floats a, Floats b) { return _mm256_mul_ps(a, b); }
  static INLINE Floats larger(Floats a, Floats b) { return _mm256_max_ps(a, b); }
  static INLINE Floats addProduct(Floats sum, Floats a, Floats b) { return _mm256_fmadd_ps(a, b, sum); }
  static INLINE Floats lessProduct(Floats sum, Floats a, Floats b) { return _mm256_fnmadd_ps(a, b, sum); }
  static INLINE Floats lowBitsAsExponent(Floats values) { return _mm256_castsi256_ps(shift<23>(_mm256_castps_si256(values))); }

  static INLINE float largest(Floats values) {
    __m128 four = _mm_max_ps(_mm256_castps256_ps128(values), _mm256_extractf128_ps(values, 1));
    four = _mm_max_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_max_ss(four, _mm_movehdup_ps(four)));
  }
  static INLINE float sum(Floats values) {
    __m128 four = _mm_add_ps(_mm256_castps256_ps128(values), _mm256_extractf128_ps(values, 1));
    four = _mm_add_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_add_ss(four, _mm_movehdup_ps(four)));
  }
  // The sums of the four vectors' lanes.
  static INLINE void storeTotals(float* to, Floats a, Floats b, Floats c, Floats d) {
    const Floats low = add(_mm256_shuffle_ps(a, b, 0x44), _mm256_shuffle_ps(a, b, 0xee));
    const Floats high = add(_mm256_shuffle_ps(c, d, 0x44), _mm256_shuffle_ps(c, d, 0xee));
    const Floats all = add(_mm256_shuffle_ps(low, high, 0x88), _mm256_shuffle_ps(low, high, 0xdd));
    _mm_storeu_ps(to, _mm_add_ps(_mm256_castps256_ps128(all), _mm256_extractf128_ps(all, 1)));
  }
};

}  // namespace

constinit const InstructionSet kAvx2 = instructionSet<Avx2>("avx2");
