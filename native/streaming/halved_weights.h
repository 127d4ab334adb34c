// F32 matrices held in F16. It is for drafts, whose rounding cannot change the text and whose passes it nearly halves.
#pragma once
#include <algorithm>
#include <optional>

#include "streaming/weight.h"

// A hook only so that it lives as long as the others.
class HalvedWeights : public GraphHook {
 public:
  HalvedWeights(const std::vector<Weight>& weights, const std::atomic<bool>& cancelled) {
    const auto halvedBytes = [](const Weight& weight) { return roundUp(weight.extent.bytes / 2, kBlock); };
    uint64_t bytes = 0, largest = 0;
    for (const Weight& weight : weights) {
      bytes += halvedBytes(weight);
      largest = std::max(largest, weight.extent.blockBytes());
    }
    uint8_t* next = memory_.emplace(bytes, Pages::Dense).data();

    Pages landing(largest, Pages::Dense);
    ReadPool pool;
    Pass loading{cancelled, false, {}};
    for (const Weight& weight : weights) {
      if (cancelled) throw cancellation();
      pool.wait(pool.read(weight.extent, landing.data()), loading);
      lib::ggml_fp32_to_fp16_row(reinterpret_cast<const float*>(landing.data() + weight.extent.lead()),
                                 reinterpret_cast<ggml_fp16_t*>(next), weight.extent.bytes / sizeof(float));
      weight.tensor->type = GGML_TYPE_F16;
      for (size_t& stride : weight.tensor->nb) stride /= 2;
      buffers_.attach(weight, next);
      next += halvedBytes(weight);
    }
  }

 private:
  CpuBuffers buffers_;
  std::optional<Pages> memory_;
};
