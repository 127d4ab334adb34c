// A mixture-of-experts model's experts: a pass reads only those that it routes to, and the most used stay in RAM.
// Every expert has a fixed address, so llama.cpp's kernels work unchanged, but only those held take memory.
#pragma once
#include <optional>
#include <unordered_map>

#include "hooks/streaming/weight.h"

class ExpertCache : public GraphHook {
 public:
  ExpertCache(WeightLayers layers, uint64_t budgetBytes);

  Action before(ggml_tensor* node, Pass& pass) override;
  void endPass(bool completed) override;

 private:
  struct Expert {
    size_t layer, number;
    // The passes that routed here, recent ones counting for more.
    float uses = 0;
    bool held = false;
    // One for each of the layer's weights.
    std::vector<ReadPool::Job> jobs = {};
  };
  struct Place {
    size_t layer, index;
    // Of the tensor's first byte in `memory_`.
    size_t offset;
  };

  std::vector<Expert*> routed(const ggml_tensor* node, size_t layer);
  void fetch(const std::vector<Expert*>& needed, Pass& pass);
  void evict(Expert& expert);
  Extent extentOf(const Weight& weight, const Expert& expert) const;
  size_t offsetOf(const Weight& weight, const Expert& expert) const;
  uint64_t bytesOf(const Expert& expert) const;

  WeightLayers layers_;
  std::vector<std::vector<Expert>> experts_;
  std::unordered_map<const ggml_tensor*, Place> places_;
  uint64_t budgetBytes_, heldBytes_ = 0;
  // Those that the layer now running routed to, which must not be evicted.
  std::vector<Expert*> inUse_;
  CpuBuffers buffers_;
  std::optional<Pages> memory_;
  // Last, so that its threads end before the memory that they fill.
  ReadPool pool_;
};
