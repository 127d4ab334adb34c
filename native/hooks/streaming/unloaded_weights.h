// A buffer type that makes llama.cpp create weights without reading them, and hands us their tensors.
#pragma once
#include <string>
#include <unordered_map>
#include <utility>

#include "llama/library.h"

using TensorsByName = std::unordered_map<std::string, ggml_tensor*>;

class UnloadedWeights {
 public:
  UnloadedWeights() { collecting = this; }
  ~UnloadedWeights() { collecting = nullptr; }

  // Static, because the model's buffer points at it for as long as the model lives.
  static ggml_backend_buffer_type_t bufferType() {
    static ggml_backend_buffer_type type = [] {
      ggml_backend_buffer_type made{};
      made.iface.get_name = [](ggml_backend_buffer_type_t) { return "Streamed"; };
      made.iface.get_alignment = [](ggml_backend_buffer_type_t) { return size_t(32); };
      made.iface.alloc_buffer = allocate;
      return made;
    }();
    return &type;
  }

  // Call once the model has loaded.
  TensorsByName take() {
    for (auto& [name, tensor] : tensors_) tensor->name[0] = name[0];
    return std::move(tensors_);
  }

 private:
  static ggml_backend_buffer_t allocate(ggml_backend_buffer_type_t type, size_t bytes) {
    ggml_backend_buffer_i buffer{};
    // Never dereferenced: every tensor gets a real address before the first pass.
    buffer.get_base = [](ggml_backend_buffer_t) { return reinterpret_cast<void*>(4096); };
    buffer.init_tensor = [](ggml_backend_buffer_t, ggml_tensor* tensor) {
      collecting->tensors_[tensor->name] = tensor;
      // The loader passes over a tensor whose name is not in the file.
      tensor->name[0] = '?';
      return GGML_STATUS_SUCCESS;
    };
    return lib::ggml_backend_buffer_init(type, buffer, nullptr, bytes);
  }

  static inline thread_local UnloadedWeights* collecting = nullptr;
  TensorsByName tensors_;
};
