// Cuts a product into tiles of a few rows and a few inputs, whose sums a kernel keeps in registers.
#pragma once
#if defined(__linux__) && defined(__x86_64__)
#define CARREL_X86_KERNELS

#include <immintrin.h>

#include <algorithm>
#include <cstdint>

#include "ggml.h"

#define AVX2 __attribute__((target("avx2,fma,f16c")))

void floatProductAvx2(ggml_tensor* result, int thread, int threads, void*);
void floatProductAvx512(ggml_tensor* result, int thread, int threads, void*);
void q8ProductAvx2(ggml_tensor* result, int thread, int threads, void*);

struct Vectors {
  char* data;
  size_t stride;

  template <typename Value>
  Value* at(int64_t index) const {
    return reinterpret_cast<Value*>(data + index * stride);
  }
  Vectors from(int64_t index) const { return {at<char>(index), stride}; }
};

struct Tile {
  Vectors rows, inputs, results;
  int64_t length;
  int rowCount;

  // Past the matrix's end, its last row is computed again and thrown away.
  template <typename Weight>
  const Weight* row(int index) const {
    return rows.at<Weight>(std::min(index, rowCount - 1));
  }
};

using Multiply = void (*)(const Tile&);
// Gives the inputs in the form that the kernel takes.
using Prepare = Vectors (*)(Vectors inputs, int64_t count, int64_t length);

// `kernels[n - 1]` takes n inputs.
template <int Rows, int Inputs>
void multiplyTiles(ggml_tensor* result, int thread, int threads, const Multiply (&kernels)[Inputs],
                   Prepare prepare = nullptr) {
  // The inputs that every row of the matrix meets before the next ones are taken. They stay in the L2 cache.
  constexpr int64_t kInputBytes = 384 << 10;
  const ggml_tensor *matrix = result->src[0], *inputs = result->src[1];
  const int64_t length = matrix->ne[0], rowCount = matrix->ne[1], inputCount = inputs->ne[1];
  const int64_t tiles = (rowCount + Rows - 1) / Rows;
  const int64_t firstRow = tiles * thread / threads * Rows, endRow = tiles * (thread + 1) / threads * Rows;
  const int64_t block = std::max<int64_t>(4, kInputBytes / (length * sizeof(float)) / Inputs) * Inputs;
  const auto vectors = [](const ggml_tensor* tensor, int64_t head) {
    return Vectors{static_cast<char*>(tensor->data) + head * tensor->nb[2], tensor->nb[1]};
  };

  // Attention has one product for each head, and heads may share a matrix.
  for (int64_t head = 0; head < inputs->ne[2]; head++) {
    const Vectors rows = vectors(matrix, head / (inputs->ne[2] / matrix->ne[2]));
    for (int64_t start = 0; start < inputCount; start += block) {
      const int64_t count = std::min(block, inputCount - start);
      const Vectors given = vectors(inputs, head).from(start), taken = prepare ? prepare(given, count, length) : given;
      for (int64_t row = firstRow; row < endRow; row += Rows) {
        Vectors results = vectors(result, head).from(start);
        results.data += row * sizeof(float);
        const int height = std::min<int64_t>(Rows, rowCount - row);
        for (int64_t input = 0; input < count; input += Inputs) {
          kernels[std::min<int64_t>(Inputs, count - input) - 1](
              {rows.from(row), taken.from(input), results.from(input), length, height});
        }
      }
    }
  }
}

#endif
