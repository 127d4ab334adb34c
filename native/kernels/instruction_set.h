// What each file in arch/ offers. Those files are compiled for instructions that this CPU may lack, so they share only
// plain data with the rest: an inline function used on both sides could be linked from the wrong one.
#pragma once
#include <cstddef>
#include <cstdint>

#include "ggml.h"

using Half = uint16_t;

// Quantised products go through a row this many values at a time.
constexpr int kSpan = 256;

// A span of one input in 8 bits. As in llama.cpp, it has one scale for the K types, and one for each 32 values for the others.
struct alignas(16) RoundedSpan {
  int8_t values[kSpan];
  float scales[8];
  // Of each 32 values, for the types whose groups have an offset.
  int16_t sums[8];
  // What a group's sum starts from, to undo the zero point that keeps its weights unsigned.
  int32_t starts[16];
};

// Some neighbouring rows of a matrix, times some inputs.
struct Strip {
  static constexpr int kMostInputs = 128;

  const char* rows;
  size_t rowBytes;
  int64_t length;
  // The rows that are wanted. A quantised kernel reads all of `stripRows` even so.
  int firstWanted, endWanted;
  // Floats, or else each input's first RoundedSpan, with its next ones `spanStride` apart.
  const void* const* inputs;
  size_t spanStride;
  // Row r goes to `results[input][resultOffset + r]`.
  float* const* results;
  int64_t resultOffset;
  int inputCount;
};

// Attention of some tokens, in the heads that belong to some key heads. Strides are in elements.
struct AttentionTile {
  static constexpr int kMostQueries = 128, kLargestHead = 256;

  template <typename Value>
  struct Vectors {
    Value* data;
    // To the next token or cell, and to the next head.
    size_t stride, headStride;
  };
  Vectors<const float> queries;
  Vectors<const Half> keys, values;
  Vectors<float> results;
  // Added to the scores, a row for each token. May be null.
  const Half* mask;
  size_t maskStride;
  // For each head, a score that takes its share of attention and adds no value. May be null.
  const float* sinks;
  int tokens, cells, keyHeads, queriesPerKey, keySize, valueSize;
  float scale;
};

struct MatrixKernel {
  void (*multiply)(const Strip&);
  // Null where the inputs stay floats.
  void (*round)(const float* input, int64_t length, RoundedSpan* spans, size_t spanStride);
  // A row's length must be a multiple of this.
  int lengthStep;
};

struct InstructionSet {
  const char* name;
  int floatLanes, stripRows;
  // All null for a type that is left to llama.cpp.
  MatrixKernel (*kernelFor)(ggml_type);
  void (*attend)(const AttentionTile&);
  // The machine's limits. This does nothing but multiply and add bytes, and returns how many.
  int64_t (*spin)(int64_t rounds);
  // This does nothing but read.
  void (*read)(const char* data, size_t bytes);
};

extern const InstructionSet kAvx2, kAvx512, kNeon;
