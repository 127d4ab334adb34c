#include "repack.h"

#include <string_view>

#include "failure.h"
#include "platform/platform.h"

namespace {

// A matrix that the repacking buffer has adopted. The buffer sets `extra` if it has a layout for it.
struct Adopted {
  explicit Adopted(const MatrixShape& shape)
      : tensor(lib::ggml_new_tensor_2d(context.get(), shape.type, shape.columns, shape.rows)) {
    tensor->buffer = buffer.get();
    lib::ggml_backend_buffer_init_tensor(buffer.get(), tensor);
  }

  lib::Buffer buffer = lib::allocateWeights(repackedBufferType(), kBlock);
  lib::TensorContext context = lib::tensorContext(1);
  ggml_tensor* tensor;
};

}  // namespace

ggml_backend_buffer_type_t repackedBufferType() {
  const auto list = reinterpret_cast<ggml_backend_dev_get_extra_bufts_t>(
      lib::cpuFunction("ggml_backend_dev_get_extra_bufts"));
  auto* type = list ? list(lib::ggml_backend_dev_by_type(GGML_BACKEND_DEVICE_TYPE_CPU)) : nullptr;
  for (; type && *type; type++) {
    if (std::string_view(lib::ggml_backend_buft_name(*type)) == "CPU_REPACK") return *type;
  }
  return nullptr;
}

bool canRepack(const MatrixShape& shape) { return repackedBufferType() && Adopted(shape).tensor->extra; }

void repack(const MatrixShape& shape, const uint8_t* from, uint8_t* into, size_t bytes) {
  if (!canRepack(shape)) throw Failure("bad-matrix", "This CPU has no repacked form of the matrix.");
  Adopted matrix(shape);
  if (bytes != lib::ggml_nbytes(matrix.tensor)) throw Failure("bad-matrix", "The matrix has another size.");
  matrix.tensor->data = into;
  lib::ggml_backend_tensor_set(matrix.tensor, from, 0, bytes);
}
