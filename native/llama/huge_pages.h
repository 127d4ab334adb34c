// A pass reads a gigabyte or more, and with small pages the CPU waits for an address lookup every 4 kB.
#pragma once
#include <utility>

#include "llama/library.h"
#include "platform/platform.h"

// Has llama.cpp ask for huge pages for its weights and caches.
inline void useHugePages() {
  static decltype(ggml_backend_buffer_type_i::alloc_buffer) stock = nullptr;
  if (stock) return;
  stock = std::exchange(lib::ggml_backend_cpu_buffer_type()->iface.alloc_buffer, [](ggml_backend_buffer_type_t type, size_t bytes) {
    constexpr size_t kLeastBytes = 16 << 20;
    ggml_backend_buffer_t buffer = stock(type, bytes);
    if (buffer && bytes >= kLeastBytes) preferHugePages(lib::ggml_backend_buffer_get_base(buffer), bytes);
    return buffer;
  });
}
