#include "float_product.h"

#if defined(__linux__) && defined(__x86_64__)

#include <immintrin.h>

#include <algorithm>
#include <cstring>

#define AVX512 __attribute__((target("avx512f")))

namespace {

// 24 sums, with the four rows and one input, stay within the 32 registers.
constexpr int kRows = 4, kInputs = 6, kLanes = 16;
// The inputs that every row of the matrix meets before the next ones are taken. They stay in the L2 cache.
constexpr int64_t kInputBytes = 384 << 10;

AVX512 inline __m512 load(const float* values) { return _mm512_loadu_ps(values); }
AVX512 inline __m512 load(const ggml_fp16_t* values) {
  return _mm512_maskz_cvtph_ps(0xffff, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(values)));
}

struct Tile {
  const char *rows, *inputs;
  char* results;
  size_t rowStride, inputStride, resultStride;
  int64_t length;
  // Past the matrix's end, its last row is computed again and thrown away.
  int rowCount;
};

template <typename Weight, int Inputs>
AVX512 void multiply(const Tile& tile) {
  const Weight* rows[kRows];
  for (int r = 0; r < kRows; r++) {
    rows[r] = reinterpret_cast<const Weight*>(tile.rows + std::min(r, tile.rowCount - 1) * tile.rowStride);
  }
  __m512 sums[Inputs][kRows] = {};
  for (int64_t at = 0; at < tile.length; at += kLanes) {
    const __m512 weights[kRows] = {load(rows[0] + at), load(rows[1] + at), load(rows[2] + at), load(rows[3] + at)};
#pragma GCC unroll 6
    for (int i = 0; i < Inputs; i++) {
      const __m512 input = load(reinterpret_cast<const float*>(tile.inputs + i * tile.inputStride) + at);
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
    auto* results = reinterpret_cast<float*>(tile.results + i * tile.resultStride);
    if (tile.rowCount == kRows) _mm_storeu_ps(results, totals);
    else std::memcpy(results, &totals, tile.rowCount * sizeof(float));
  }
}

template <typename Weight>
void product(ggml_tensor* result, int thread, int threads, void*) {
  constexpr void (*kernels[kInputs])(const Tile&) = {multiply<Weight, 1>, multiply<Weight, 2>, multiply<Weight, 3>,
                                                     multiply<Weight, 4>, multiply<Weight, 5>, multiply<Weight, 6>};
  const ggml_tensor *matrix = result->src[0], *inputs = result->src[1];
  const int64_t length = matrix->ne[0], rowCount = matrix->ne[1], inputCount = inputs->ne[1];
  const int64_t tiles = (rowCount + kRows - 1) / kRows;
  const int64_t firstRow = tiles * thread / threads * kRows, endRow = tiles * (thread + 1) / threads * kRows;
  const int64_t block = std::max<int64_t>(4, kInputBytes / (length * sizeof(float)) / kInputs) * kInputs;

  // Attention has one product for each head, and heads may share a matrix.
  for (int64_t head = 0; head < inputs->ne[2]; head++) {
    const char* rows = static_cast<char*>(matrix->data) + head / (inputs->ne[2] / matrix->ne[2]) * matrix->nb[2];
    for (int64_t start = 0; start < inputCount; start += block) {
      const int64_t end = std::min(inputCount, start + block);
      for (int64_t row = firstRow; row < endRow; row += kRows) {
        for (int64_t input = start; input < end; input += kInputs) {
          kernels[std::min<int64_t>(kInputs, end - input) - 1](
              {rows + row * matrix->nb[1], static_cast<char*>(inputs->data) + head * inputs->nb[2] + input * inputs->nb[1],
               static_cast<char*>(result->data) + head * result->nb[2] + input * result->nb[1] + row * sizeof(float),
               matrix->nb[1], inputs->nb[1], result->nb[1], length, int(std::min<int64_t>(kRows, rowCount - row))});
        }
      }
    }
  }
}

}  // namespace

bool hasFloatKernel() { return __builtin_cpu_supports("avx512f"); }

void useFloatKernel(ggml_tensor* node) {
  if (node->op != GGML_OP_MUL_MAT || !hasFloatKernel()) return;
  const ggml_tensor *matrix = node->src[0], *inputs = node->src[1];
  const bool isHalf = matrix->type == GGML_TYPE_F16;
  // `extra` marks a matrix that the backend has laid out in a way of its own.
  const bool suits = (isHalf || matrix->type == GGML_TYPE_F32) && !matrix->extra && inputs->type == GGML_TYPE_F32 &&
                     matrix->nb[0] == (isHalf ? 2 : 4) && inputs->nb[0] == 4 && matrix->ne[0] % kLanes == 0 &&
                     inputs->ne[1] > 1 && inputs->ne[3] == 1;
  if (!suits) return;
  // As ggml_custom_4d writes it.
  const struct {
    ggml_custom_op_t function;
    int tasks;
    void* data;
  } custom{isHalf ? product<ggml_fp16_t> : product<float>, GGML_N_TASKS_MAX, nullptr};
  node->op = GGML_OP_CUSTOM;
  std::memcpy(node->op_params, &custom, sizeof custom);
}

#else

bool hasFloatKernel() { return false; }
void useFloatKernel(ggml_tensor*) {}

#endif
