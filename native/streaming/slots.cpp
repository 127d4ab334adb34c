#include "streaming/slots.h"

#include <algorithm>
#include <mutex>

namespace {

size_t gpuBytes(const ggml_tensor* tensor) {
  return lib::ggml_backend_buft_get_alloc_size(lib::ggml_backend_dev_buffer_type(lib::gpu()), tensor);
}

}  // namespace

size_t Slots::footprint(const Weight& weight, bool onGpu) {
  return std::max(weight.extent.blockBytes(), onGpu ? roundUp(gpuBytes(weight.tensor), kBlock) : 0);
}

Slots::Slots(size_t bytes, bool onGpu, bool readsDisk) : bytes_(bytes) {
  if (readsDisk) ram_ = std::make_unique<Pages>(kCount * bytes, Pages::Dense);
  for (size_t slot = 0; onGpu && slot < kCount; slot++) {
    vram_.push_back(lib::allocateWeights(lib::ggml_backend_dev_buffer_type(lib::gpu()), bytes));
  }
}

ReadPool::Job Slots::fill(ReadPool& pool, const Weight& weight, Spot spot) {
  if (vram_.empty()) return pool.read(weight.extent, inRam(spot));
  // A copy, because the graph may still be using the real tensor at its old place.
  ggml_tensor destination = *weight.tensor;
  pointAtGpu(destination, spot);
  const uint8_t* from = weight.inRam ? weight.inRam : inRam(spot) + weight.extent.lead();
  const auto send = [this, destination, from] { upload(destination, from); };
  return weight.inRam ? pool.read({}, nullptr, send) : pool.read(weight.extent, inRam(spot), send);
}

void Slots::point(const Weight& weight, Spot spot) {
  if (vram_.empty()) cpuBuffers_.attach(weight, inRam(spot) + weight.extent.lead());
  else pointAtGpu(*weight.tensor, spot);
}

void Slots::pointAtGpu(ggml_tensor& tensor, Spot spot) const {
  tensor.buffer = vram_[spot.slot].get();
  tensor.data = static_cast<uint8_t*>(lib::ggml_backend_buffer_get_base(tensor.buffer)) + spot.offset;
}

void Slots::upload(ggml_tensor tensor, const uint8_t* from) {
  // There is one bus, and the weight that is needed first should not have to share it.
  static std::mutex bus;
  std::lock_guard lock(bus);
  // CUDA's kernels read a little past a tensor's end, where this puts zeros over the slot's last tenant.
  if (gpuBytes(&tensor) > lib::ggml_nbytes(&tensor)) lib::ggml_backend_buffer_init_tensor(tensor.buffer, &tensor);
  lib::ggml_backend_tensor_set(&tensor, from, 0, lib::ggml_nbytes(&tensor));
}
