#include "hooks/streaming/ring.h"

#include <algorithm>
#include <mutex>

namespace {

size_t gpuBytes(const ggml_tensor* tensor) {
  return lib::ggml_backend_buft_get_alloc_size(lib::ggml_backend_dev_buffer_type(lib::gpu()), tensor);
}

}  // namespace

size_t Ring::footprint(const Weight& weight, bool onGpu) {
  return std::max(weight.extent.blockBytes(), onGpu ? roundUp(gpuBytes(weight.tensor), kBlock) : 0);
}

Ring::Ring(size_t bytes, bool onGpu, bool readsDisk) {
  if (readsDisk) {
    ram_ = std::make_unique<Pages>(bytes, Pages::Dense);
    // Takes its huge pages now, while the system still has some.
    std::fill_n(ram_->data(), bytes, 0);
  }
  if (onGpu) vram_ = lib::allocateWeights(lib::ggml_backend_dev_buffer_type(lib::gpu()), bytes);
}

ReadPool::Job Ring::fill(ReadPool& pool, const Weight& weight, size_t offset) {
  if (!vram_) return pool.read(weight.extent, ram_->data() + offset);
  // A copy, because the graph may still be using the real tensor at its old place.
  ggml_tensor destination = *weight.tensor;
  pointAtGpu(destination, offset);
  const uint8_t* from = weight.inRam ? weight.inRam : ram_->data() + offset + weight.extent.lead();
  const auto send = [destination, from] { upload(destination, from); };
  return weight.inRam ? pool.read({}, nullptr, send) : pool.read(weight.extent, ram_->data() + offset, send);
}

void Ring::point(const Weight& weight, size_t offset) {
  if (vram_) pointAtGpu(*weight.tensor, offset);
  else cpuBuffers_.attach(weight, ram_->data() + offset + weight.extent.lead());
}

void Ring::pointAtGpu(ggml_tensor& tensor, size_t offset) const {
  tensor.buffer = vram_.get();
  tensor.data = static_cast<uint8_t*>(lib::ggml_backend_buffer_get_base(vram_.get())) + offset;
}

void Ring::upload(ggml_tensor tensor, const uint8_t* from) {
  // There is one bus, and the weight that is needed first should not have to share it.
  static std::mutex bus;
  std::lock_guard lock(bus);
  // CUDA's kernels read a little past a tensor's end, where this puts zeros over whatever stood there before.
  if (gpuBytes(&tensor) > lib::ggml_nbytes(&tensor)) lib::ggml_backend_buffer_init_tensor(tensor.buffer, &tensor);
  lib::ggml_backend_tensor_set(&tensor, from, 0, lib::ggml_nbytes(&tensor));
}
