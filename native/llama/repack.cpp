#include "llama/repack.h"

#include <string_view>
#include <vector>

#include "kernels/kernels.h"
#include "kernels/product.h"
#include "platform/failure.h"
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

bool canRepack(const MatrixShape& shape) {
  if (kernelsInUse() && Product::covers(*kernelsInUse(), shape.type, shape.columns, shape.rows)) return false;
  return repackedBufferType() && Adopted(shape).tensor->extra;
}

void repackInPlace(const MatrixShape& shape, uint8_t* data, size_t bytes) {
  if (!canRepack(shape)) throw Failure("bad-matrix", "This CPU has no repacked form of the matrix.");
  // Every layout interleaves a few neighbouring rows, so a band of them can go through the cache on its own.
  constexpr int64_t kBandRows = 64;
  Adopted band({shape.type, shape.columns, shape.rows % kBandRows == 0 ? kBandRows : shape.rows});
  std::vector<uint8_t> original(lib::ggml_nbytes(band.tensor));
  if (bytes != original.size() * (shape.rows / band.tensor->ne[1])) {
    throw Failure("bad-matrix", "The matrix has another size.");
  }
  for (uint8_t* at = data; at < data + bytes; at += original.size()) {
    original.assign(at, at + original.size());
    band.tensor->data = at;
    lib::ggml_backend_tensor_set(band.tensor, original.data(), 0, original.size());
  }
}
