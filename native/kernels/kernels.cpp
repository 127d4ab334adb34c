#include "kernels.h"

#include "tiles.h"

#ifdef CARREL_X86_KERNELS

#include <cstring>

namespace {

ggml_custom_op_t kernelFor(const ggml_tensor* matrix, const ggml_tensor* inputs) {
  if (matrix->type == GGML_TYPE_Q8_0) return q8ProductAvx2;
  const bool isHalf = matrix->type == GGML_TYPE_F16;
  if (!(isHalf || matrix->type == GGML_TYPE_F32) || matrix->nb[0] != (isHalf ? 2 : 4)) return nullptr;
  if (!__builtin_cpu_supports("avx512f")) return matrix->ne[0] % 8 == 0 ? floatProductAvx2 : nullptr;
  return matrix->ne[0] % 16 == 0 && inputs->ne[1] > 1 ? floatProductAvx512 : nullptr;
}

}  // namespace

bool hasOwnKernels() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }

void useOwnKernel(ggml_tensor* node) {
  if (node->op != GGML_OP_MUL_MAT || !hasOwnKernels()) return;
  const ggml_tensor *matrix = node->src[0], *inputs = node->src[1];
  // `extra` marks a matrix that the backend has laid out in a way of its own.
  if (matrix->extra || inputs->type != GGML_TYPE_F32 || inputs->nb[0] != 4 || inputs->ne[3] != 1) return;
  // As ggml_custom_4d writes it.
  const struct {
    ggml_custom_op_t function;
    int tasks;
    void* data;
  } custom{kernelFor(matrix, inputs), GGML_N_TASKS_MAX, nullptr};
  if (!custom.function) return;
  node->op = GGML_OP_CUSTOM;
  std::memcpy(node->op_params, &custom, sizeof custom);
}

#else

bool hasOwnKernels() { return false; }
void useOwnKernel(ggml_tensor*) {}

#endif
