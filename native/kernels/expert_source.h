// Holds a mixture's experts for a product that would otherwise find them all at their tensor's address.
#pragma once
#include <ggml.h>

#include <cstdint>

// Called on llama.cpp's threads, where nothing may throw.
class ExpertSource {
 public:
  // Once for each product, before the other two.
  virtual void want(const ggml_tensor* product) noexcept = 0;
  virtual bool hasArrived(const ggml_tensor* weight, int64_t expert) const noexcept = 0;
  // Waits for the matrix. Null if it cannot be had, and the pass then fails.
  virtual const char* matrix(const ggml_tensor* weight, int64_t expert) noexcept = 0;

 protected:
  ~ExpertSource() = default;
};
