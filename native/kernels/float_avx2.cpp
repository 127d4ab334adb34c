#include "tiles.h"

#ifdef CARREL_X86_KERNELS

#include <cstring>

namespace {

// 12 sums, with the three inputs and one row, fill the 16 registers.
constexpr int kRows = 4, kLanes = 8;

AVX2 inline __m256 load(const float* values) { return _mm256_loadu_ps(values); }
AVX2 inline __m256 load(const ggml_fp16_t* values) {
  return _mm256_cvtph_ps(_mm_loadu_si128(reinterpret_cast<const __m128i*>(values)));
}

template <typename Weight, int Inputs>
AVX2 void multiply(const Tile& tile) {
  const Weight* rows[kRows] = {tile.row<Weight>(0), tile.row<Weight>(1), tile.row<Weight>(2), tile.row<Weight>(3)};
  __m256 sums[Inputs][kRows] = {};
  for (int64_t at = 0; at < tile.length; at += kLanes) {
    __m256 inputs[Inputs];
#pragma GCC unroll 3
    for (int i = 0; i < Inputs; i++) inputs[i] = load(tile.inputs.at<float>(i) + at);
#pragma GCC unroll 4
    for (int r = 0; r < kRows; r++) {
      const __m256 weights = load(rows[r] + at);
#pragma GCC unroll 3
      for (int i = 0; i < Inputs; i++) sums[i][r] = _mm256_fmadd_ps(weights, inputs[i], sums[i][r]);
    }
  }
#pragma GCC unroll 3
  for (int i = 0; i < Inputs; i++) {
    const __m256* s = sums[i];
    const __m256 halves = _mm256_hadd_ps(_mm256_hadd_ps(s[0], s[1]), _mm256_hadd_ps(s[2], s[3]));
    const __m128 totals = _mm256_castps256_ps128(halves) + _mm256_extractf128_ps(halves, 1);
    if (tile.rowCount == kRows) _mm_storeu_ps(tile.results.at<float>(i), totals);
    else std::memcpy(tile.results.at<float>(i), &totals, tile.rowCount * sizeof(float));
  }
}

template <typename Weight>
constexpr Multiply kKernels[] = {multiply<Weight, 1>, multiply<Weight, 2>, multiply<Weight, 3>};

}  // namespace

void floatProductAvx2(ggml_tensor* result, int thread, int threads, void*) {
  const bool isHalf = result->src[0]->type == GGML_TYPE_F16;
  multiplyTiles<kRows, 3>(result, thread, threads, isHalf ? kKernels<ggml_fp16_t> : kKernels<float>);
}

#endif
