// Weights held in fewer bits than their file has. It is for drafts, whose rounding cannot change the text.
#pragma once
#include <optional>

#include "hooks/streaming/weight.h"

// A hook only so that it lives as long as the others.
class ConvertedWeights : public GraphHook {
 public:
  ConvertedWeights(std::vector<Weight> weights, ggml_type type, bool toGpu, const std::atomic<bool>& cancelled);

 private:
  CpuBuffers buffers_;
  std::optional<Pages> ram_;
  lib::Buffer vram_;
};
