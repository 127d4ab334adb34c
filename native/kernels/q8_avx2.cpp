// llama.cpp rounds an input to 8 bits with a scale for each block. Here it gets 16 bits and one scale, which takes
// fewer instructions for each further input, and rounds far less.
#include "tiles.h"

#ifdef CARREL_X86_KERNELS

#include <cstring>
#include <vector>

namespace {

constexpr int kRows = 2, kBlock = 32;
constexpr int kPrefetchBytes = 2048;

struct Weights {
  ggml_fp16_t scale;
  int8_t values[kBlock];
};

// An input is its blocks, and then one more that begins with its scale.
struct alignas(64) Rounded {
  int16_t values[kBlock];
};

AVX2 void roundInput(const float* input, int64_t blocks, Rounded* rounded) {
  __m256 peaks = _mm256_set1_ps(1e-30f);
  for (int64_t at = 0; at < blocks * kBlock; at += 8) {
    peaks = _mm256_max_ps(peaks, _mm256_andnot_ps(_mm256_set1_ps(-0.0f), _mm256_loadu_ps(input + at)));
  }
  float lanes[8];
  _mm256_storeu_ps(lanes, peaks);
  const float scale = *std::max_element(lanes, lanes + 8) / INT16_MAX;
  const __m256 inverse = _mm256_set1_ps(1 / scale);
  for (int64_t at = 0; at < blocks * kBlock; at += 16) {
    const __m256i packed = _mm256_packs_epi32(_mm256_cvtps_epi32(_mm256_loadu_ps(input + at) * inverse),
                                              _mm256_cvtps_epi32(_mm256_loadu_ps(input + at + 8) * inverse));
    _mm256_store_si256(reinterpret_cast<__m256i*>(rounded) + at / 16, _mm256_permute4x64_epi64(packed, 0xd8));
  }
  std::memcpy(rounded + blocks, &scale, sizeof scale);
}

// Each thread rounds a copy of its own, which costs less than waiting for the others.
Vectors roundInputs(Vectors inputs, int64_t count, int64_t length) {
  thread_local std::vector<Rounded> buffer;
  const int64_t blocks = length / kBlock;
  buffer.resize(std::max<size_t>(buffer.size(), count * (blocks + 1)));
  const Vectors rounded{reinterpret_cast<char*>(buffer.data()), (blocks + 1) * sizeof(Rounded)};
  for (int64_t i = 0; i < count; i++) roundInput(inputs.at<float>(i), blocks, rounded.at<Rounded>(i));
  return rounded;
}

AVX2 inline __m256i widen(const int8_t* values) {
  return _mm256_cvtepi8_epi16(_mm_loadu_si128(reinterpret_cast<const __m128i*>(values)));
}

template <int Inputs>
AVX2 void multiply(const Tile& tile) {
  const Weights* rows[kRows] = {tile.row<Weights>(0), tile.row<Weights>(1)};
  const int64_t blocks = tile.length / kBlock;
  const size_t ahead = std::max<size_t>(kPrefetchBytes, kRows * tile.rows.stride);
  __m256 sums[Inputs][kRows] = {};
  for (int64_t block = 0; block < blocks; block++) {
#pragma GCC unroll 2
    for (int r = 0; r < kRows; r++) {
      const Weights& weights = rows[r][block];
      __builtin_prefetch(reinterpret_cast<const char*>(&weights) + ahead);
      const __m256i low = widen(weights.values), high = widen(weights.values + 16);
      const __m256 scale = _mm256_cvtph_ps(_mm_set1_epi16(weights.scale));
#pragma GCC unroll 4
      for (int i = 0; i < Inputs; i++) {
        const auto* input = reinterpret_cast<const __m256i*>(tile.inputs.at<Rounded>(i) + block);
        const __m256i products = _mm256_add_epi32(_mm256_madd_epi16(low, input[0]), _mm256_madd_epi16(high, input[1]));
        sums[i][r] = _mm256_fmadd_ps(scale, _mm256_cvtepi32_ps(products), sums[i][r]);
      }
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < Inputs; i++) {
    float scale;
    std::memcpy(&scale, tile.inputs.at<Rounded>(i) + blocks, sizeof scale);
    const __m256 halves = _mm256_hadd_ps(sums[i][0], sums[i][1]);
    const __m128 pairs = _mm256_castps256_ps128(halves) + _mm256_extractf128_ps(halves, 1);
    const __m128 totals = _mm_hadd_ps(pairs, pairs) * scale;
    float* results = tile.results.at<float>(i);
    results[0] = totals[0];
    if (tile.rowCount > 1) results[1] = totals[1];
  }
}

}  // namespace

void q8ProductAvx2(ggml_tensor* result, int thread, int threads, void*) {
  constexpr Multiply kernels[] = {multiply<1>, multiply<2>, multiply<3>, multiply<4>};
  multiplyTiles<kRows>(result, thread, threads, kernels, roundInputs);
}

#endif
