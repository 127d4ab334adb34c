// The CPU backend's own rearrangement of quantised weights, which its fastest kernels need.
#pragma once
#include <cstdint>

#include "library.h"

struct MatrixShape {
  ggml_type type;
  int64_t columns, rows;
};

// Null where the backend repacks nothing.
ggml_backend_buffer_type_t repackedBufferType();

bool canRepack(const MatrixShape& shape);

// The result has the same size as the matrix.
void repack(const MatrixShape& shape, const uint8_t* from, uint8_t* into, size_t bytes);
