// Where a streamed layer stands while it computes: in RAM for the CPU, or in VRAM for the GPU.
#pragma once
#include "streaming/weight.h"

class Slots {
 public:
  // One computes while the other fills.
  static constexpr size_t kCount = 2;

  struct Spot {
    size_t slot, offset;
  };

  // The bytes that this weight takes in a slot.
  static size_t footprint(const Weight& weight, bool onGpu);

  Slots(size_t bytes, bool onGpu, bool readsDisk);

  // Starts bringing the weight's bytes to the spot.
  ReadPool::Job fill(ReadPool& pool, const Weight& weight, Spot spot);
  // Makes the weight's tensor point there.
  void point(const Weight& weight, Spot spot);

 private:
  uint8_t* inRam(Spot spot) const { return ram_->data() + spot.slot * bytes_ + spot.offset; }
  void pointAtGpu(ggml_tensor& tensor, Spot spot) const;
  void upload(ggml_tensor tensor, const uint8_t* from);

  size_t bytes_;
  std::unique_ptr<Pages> ram_;
  CpuBuffers cpuBuffers_;
  std::vector<lib::Buffer> vram_;
};
