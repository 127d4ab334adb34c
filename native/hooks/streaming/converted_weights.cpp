#include "hooks/streaming/converted_weights.h"

#include <algorithm>
#include <string_view>

namespace {

// Bands of rows are converted by the readers as they arrive, so that little of the original is ever in memory.
constexpr uint64_t kBandBytes = 2 << 20;
constexpr size_t kBandsInFlight = 8;

void convertRows(const uint8_t* from, ggml_type fromType, uint8_t* to, ggml_type toType, int64_t rows, int64_t columns) {
  std::vector<float> row(columns);
  for (int64_t at = 0; at < rows; at++) {
    const uint8_t* source = from + at * lib::ggml_row_size(fromType, columns);
    if (fromType == GGML_TYPE_F32) std::copy_n(reinterpret_cast<const float*>(source), columns, row.data());
    else lib::ggml_get_type_traits(fromType)->to_float(source, row.data(), columns);
    lib::ggml_get_type_traits(toType)->from_float_ref(row.data(), to + at * lib::ggml_row_size(toType, columns), columns);
  }
}

void convert(const Extent& source, const ggml_tensor& original, ggml_type type, uint8_t* to, ReadPool& pool, Pass& pass) {
  const int64_t columns = original.ne[0];
  const uint64_t rowBytes = original.nb[1], bandBytes = std::max<uint64_t>(1, kBandBytes / rowBytes) * rowBytes;
  const uint64_t slotBytes = roundUp(bandBytes, kBlock) + kBlock;
  Pages landing(kBandsInFlight * slotBytes, Pages::Dense);
  std::vector<ReadPool::Job> jobs;
  try {
    for (uint64_t done = 0; done < source.bytes; done += bandBytes) {
      if (pass.cancelled) throw cancellation();
      if (jobs.size() >= kBandsInFlight) pool.wait(jobs[jobs.size() - kBandsInFlight], pass);
      const Extent band{source.file, source.offset + done, std::min(bandBytes, source.bytes - done)};
      uint8_t* slot = landing.data() + jobs.size() % kBandsInFlight * slotBytes;
      uint8_t* place = to + done / rowBytes * lib::ggml_row_size(type, columns);
      jobs.push_back(pool.read(band, slot, [=, from = original.type] {
        convertRows(slot + band.lead(), from, place, type, band.bytes / rowBytes, columns);
      }));
    }
    for (const auto& job : jobs) pool.wait(job, pass);
  } catch (...) {
    pool.abandon(jobs);
    throw;
  }
}

void retype(ggml_tensor& tensor, ggml_type type) {
  tensor.type = type;
  tensor.nb[0] = lib::ggml_get_type_traits(type)->type_size;
  tensor.nb[1] = lib::ggml_row_size(type, tensor.ne[0]);
  for (int axis = 2; axis < GGML_MAX_DIMS; axis++) tensor.nb[axis] = tensor.nb[axis - 1] * tensor.ne[axis - 1];
}

}  // namespace

ConvertedWeights::ConvertedWeights(std::vector<Weight> weights, ggml_type type, bool toGpu,
                                   const std::atomic<bool>& cancelled) {
  auto* gpu = toGpu ? lib::ggml_backend_dev_buffer_type(lib::gpu()) : nullptr;
  const auto footprint = [&](const ggml_tensor* tensor) {
    return roundUp(gpu ? lib::ggml_backend_buft_get_alloc_size(gpu, tensor) : lib::ggml_nbytes(tensor), kBlock);
  };
  std::vector<ggml_tensor> originals;
  uint64_t bytes = 0, largest = 0;
  for (const Weight& weight : weights) {
    originals.push_back(*weight.tensor);
    retype(*weight.tensor, type);
    bytes += footprint(weight.tensor);
    largest = std::max<uint64_t>(largest, footprint(weight.tensor));
  }
  ram_.emplace(gpu ? largest : bytes, Pages::Dense);
  if (gpu) vram_ = lib::allocateWeights(gpu, bytes);

  ReadPool pool;
  Pass loading{cancelled, false, {}};
  uint64_t offset = 0;
  for (size_t index = 0; index < weights.size(); index++) {
    Weight& weight = weights[index];
    ggml_tensor* tensor = weight.tensor;
    uint8_t* data = ram_->data() + (gpu ? 0 : offset);
    convert(weight.extent, originals[index], type, data, pool, loading);
    if (gpu) {
      tensor->buffer = vram_.get();
      tensor->data = static_cast<uint8_t*>(lib::ggml_backend_buffer_get_base(vram_.get())) + offset;
      lib::ggml_backend_buffer_init_tensor(vram_.get(), tensor);
      lib::ggml_backend_tensor_set(tensor, data, 0, lib::ggml_nbytes(tensor));
    } else {
      const MatrixShape shape{type, tensor->ne[0], tensor->ne[1]};
      // Rows cannot be looked up in a repacked table.
      weight.repacked = std::string_view(tensor->name) != "token_embd.weight" && tensor->ne[2] == 1 && canRepack(shape);
      if (weight.repacked) repackInPlace(shape, data, lib::ggml_nbytes(tensor));
      buffers_.attach(weight, data);
    }
    offset += footprint(tensor);
  }
  if (gpu) ram_.reset();
}
