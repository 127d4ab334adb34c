// Rounds an input to 8 bits. These are plain loops, shaped so that compilers vectorise them.
#pragma once
#include "kernels/generic/unroll.h"

namespace {

template <int Count>
INLINE float roundBlock(const float* __restrict input, int8_t* __restrict values) {
  // Magnitudes have the order of their bits.
  int32_t peak = 0;
  for (int at = 0; at < Count; at++) peak = greater(peak, bitsAt<int32_t>(input + at) & INT32_MAX);
  const float scale = bitsAt<float>(&peak) / 127, inverse = scale > 1e-30f ? 1 / scale : 0;
  for (int at = 0; at < Count; at++) {
    // Adding 1.5 * 2^23 leaves the nearest whole number in the low bits.
    const float shifted = input[at] * inverse + 12582912.0f;
    values[at] = int8_t(bitsAt<int32_t>(&shifted));
  }
  return scale;
}

// The sums of the first two and of the last two of every four values, which V::dot may keep apart.
struct PairSums {
  int32_t first = 0, second = 0;

  INLINE PairSums operator+(PairSums other) const { return {first + other.first, second + other.second}; }

  template <typename V>
  INLINE int32_t start(int zero) const {
    if constexpr (V::kHasNarrowSums) return int32_t(uint16_t(-zero * first) | uint32_t(-zero * second) << 16);
    else return -zero * (first + second);
  }
};

INLINE PairSums sumSixteen(const int8_t* values) {
  // Bytes are made unsigned, and added four at a time in 16-bit fields.
  constexpr uint64_t kSigns = 0x8080808080808080, kEven = 0x00ff00ff00ff00ff;
  const uint64_t a = bitsAt<uint64_t>(values) ^ kSigns, b = bitsAt<uint64_t>(values + 8) ^ kSigns;
  const uint64_t fields = (a & kEven) + (a >> 8 & kEven) + (b & kEven) + (b >> 8 & kEven);
  const uint32_t both = uint32_t(fields + (fields >> 32));
  return {int32_t(both & 0xffff) - 8 * 128, int32_t(both >> 16) - 8 * 128};
}

// For Q4_K, Q5_K and Q6_K.
template <typename V>
void roundLargeBlocks(const float* input, int64_t length, RoundedSpan* span, size_t spanStride) {
  for (int64_t at = 0; at < length; at += kSpan, span += spanStride) {
    span->scales[0] = roundBlock<kSpan>(input + at, span->values);
    for (int group = 0; group < 8; group++) {
      const PairSums low = sumSixteen(span->values + 32 * group), high = sumSixteen(span->values + 32 * group + 16);
      span->starts[2 * group] = low.start<V>(32);
      span->starts[2 * group + 1] = high.start<V>(32);
      // A mask picks every other byte of a word, so offsets come in the order 0, 2, 1, 3.
      span->sums[(group & 4) + group % 2 * 2 + group / 2 % 2] = int16_t((low + high).first + (low + high).second);
    }
  }
}

// For Q4_0 and Q8_0.
template <typename V>
void roundSmallBlocks(const float* input, int64_t length, RoundedSpan* spans, size_t spanStride) {
  for (int64_t at = 0; at < length; at += 32) {
    RoundedSpan& span = spans[at / kSpan * spanStride];
    const int block = at % kSpan / 32;
    int8_t* values = span.values + 32 * block;
    span.scales[block] = roundBlock<32>(input + at, values);
    const PairSums sums = sumSixteen(values) + sumSixteen(values + 16);
    span.starts[block] = sums.start<V>(8);
    span.starts[8 + block] = sums.start<V>(128);
  }
}

}  // namespace
