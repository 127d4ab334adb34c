#include "tiles.h"

#ifdef CARREL_X86_KERNELS

#include <cstring>

#define AVX512 __attribute__((target("avx512f")))

namespace {

// 24 sums, with the four rows and one input, stay within the 32 registers.
constexpr int kRows = 4, kLanes = 16;

AVX512 inline __m512 load(const float* values) { return _mm512_loadu_ps(values); }
AVX512 inline __m512 load(const ggml_fp16_t* values) {
  return _mm512_maskz_cvtph_ps(0xffff, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(values)));
}

template <typename Weight, int Inputs>
AVX512 void multiply(const Tile& tile) {
  const Weight* rows[kRows] = {tile.row<Weight>(0), tile.row<Weight>(1), tile.row<Weight>(2), tile.row<Weight>(3)};
  __m512 sums[Inputs][kRows] = {};
  for (int64_t at = 0; at < tile.length; at += kLanes) {
    const __m512 weights[kRows] = {load(rows[0] + at), load(rows[1] + at), load(rows[2] + at), load(rows[3] + at)};
#pragma GCC unroll 6
    for (int i = 0; i < Inputs; i++) {
      const __m512 input = load(tile.inputs.at<float>(i) + at);
#pragma GCC unroll 4
      for (int r = 0; r < kRows; r++) sums[i][r] = _mm512_fmadd_ps(weights[r], input, sums[i][r]);
    }
  }
#pragma GCC unroll 6
  for (int i = 0; i < Inputs; i++) {
    // Interleaving adds up the four rows' lanes together, leaving one row in each lane of a quarter.
    const __m512* s = sums[i];
    const __m512 low = _mm512_shuffle_ps(s[0], s[1], 0x44) + _mm512_shuffle_ps(s[0], s[1], 0xee);
    const __m512 high = _mm512_shuffle_ps(s[2], s[3], 0x44) + _mm512_shuffle_ps(s[2], s[3], 0xee);
    const __m512 all = _mm512_shuffle_ps(low, high, 0x88) + _mm512_shuffle_ps(low, high, 0xdd);
    __m128 quarters[4];
    std::memcpy(quarters, &all, sizeof all);
    const __m128 totals = (quarters[0] + quarters[1]) + (quarters[2] + quarters[3]);
    auto* results = tile.results.at<float>(i);
    if (tile.rowCount == kRows) _mm_storeu_ps(results, totals);
    else std::memcpy(results, &totals, tile.rowCount * sizeof(float));
  }
}

template <typename Weight>
constexpr Multiply kKernels[] = {multiply<Weight, 1>, multiply<Weight, 2>, multiply<Weight, 3>,
                                 multiply<Weight, 4>, multiply<Weight, 5>, multiply<Weight, 6>};

}  // namespace

void floatProductAvx512(ggml_tensor* result, int thread, int threads, void*) {
  const bool isHalf = result->src[0]->type == GGML_TYPE_F16;
  multiplyTiles<kRows, 6>(result, thread, threads, isHalf ? kKernels<ggml_fp16_t> : kKernels<float>);
}

#endif
