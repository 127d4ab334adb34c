#pragma once
#include "hooks/streaming/read_pool.h"
#include "llama/repack.h"

// A tensor that llama.cpp left unloaded, and where its bytes are.
struct Weight {
  ggml_tensor* tensor;
  Extent extent;
  // The bytes are already in the CPU backend's own layout.
  bool repacked;
  // Set when the bytes are kept in RAM instead of being read for each pass.
  const uint8_t* inRam = nullptr;
};

using WeightLayers = std::vector<std::vector<Weight>>;

// ggml picks a tensor's kernel by its buffer. These hold no data: they only say which layout it has.
class CpuBuffers {
 public:
  void attach(const Weight& weight, uint8_t* data) {
    lib::Buffer& buffer = weight.repacked ? repacked_ : plain_;
    if (!buffer) {
      buffer = lib::allocateWeights(weight.repacked ? repackedBufferType() : lib::ggml_backend_cpu_buffer_type(), kBlock);
    }
    weight.tensor->buffer = buffer.get();
    weight.tensor->data = data;
    lib::ggml_backend_buffer_init_tensor(buffer.get(), weight.tensor);
  }

 private:
  lib::Buffer plain_, repacked_;
};

// RAM from which the GPU can copy at full speed, where its backend offers any.
inline lib::Buffer allocatePinned(size_t bytes) {
  auto* pinned = lib::ggml_backend_dev_host_buffer_type(lib::gpu());
  return lib::allocateWeights(pinned ? pinned : lib::ggml_backend_cpu_buffer_type(), bytes);
}

// Views compute nothing, so they need no weights yet.
inline bool onlyViews(const ggml_tensor* node) {
  return node->op == GGML_OP_VIEW || node->op == GGML_OP_RESHAPE || node->op == GGML_OP_PERMUTE ||
         node->op == GGML_OP_TRANSPOSE;
}
