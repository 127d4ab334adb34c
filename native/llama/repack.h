// The CPU backend's own rearrangement of quantised weights, which its fastest kernels need. Ours need none.
#pragma once
#include <cstdint>

#include "llama/library.h"

struct MatrixShape {
  ggml_type type;
  int64_t columns, rows;
};

// Null where the backend repacks nothing.
ggml_backend_buffer_type_t repackedBufferType();

bool canRepack(const MatrixShape& shape);

void repackInPlace(const MatrixShape& shape, uint8_t* data, size_t bytes);
