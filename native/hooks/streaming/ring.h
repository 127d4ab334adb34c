// Where streamed weights stand while they compute: in RAM for the CPU, or in VRAM for the GPU.
#pragma once
#include "hooks/streaming/weight.h"

class Ring {
 public:
  // The bytes that this weight takes in a ring.
  static size_t footprint(const Weight& weight, bool onGpu);

  Ring(size_t bytes, bool onGpu, bool readsDisk);

  // Starts bringing the weight's bytes to this offset.
  ReadPool::Job fill(ReadPool& pool, const Weight& weight, size_t offset);
  // Makes the weight's tensor point there.
  void point(const Weight& weight, size_t offset);

 private:
  void pointAtGpu(ggml_tensor& tensor, size_t offset) const;
  static void upload(ggml_tensor tensor, const uint8_t* from);

  std::unique_ptr<Pages> ram_;
  CpuBuffers cpuBuffers_;
  lib::Buffer vram_;
};
