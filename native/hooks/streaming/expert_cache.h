// A mixture-of-experts model's experts: a pass reads only those that it routes to, and the most used stay in RAM.
// Our kernels ask for them in mid-graph, and multiply with those in hand while the others arrive. For llama.cpp's
// kernels the graph pauses until all are there.
#pragma once
#include <mutex>
#include <unordered_map>

#include "hooks/streaming/expert_room.h"
#include "kernels/expert_source.h"

class ExpertCache : public GraphHook, public ExpertSource {
 public:
  ExpertCache(WeightLayers layers, uint64_t budgetBytes);
  ~ExpertCache() override;

  Action before(ggml_tensor* node, Pass& pass) override;
  void endPass(bool completed) override;

  void want(const ggml_tensor* product) noexcept override;
  bool hasArrived(const ggml_tensor* weight, int64_t expert) const noexcept override;
  const char* matrix(const ggml_tensor* weight, int64_t expert) noexcept override;

 private:
  struct Expert : ExpertName {
    // The tokens that routed here, recent ones counting for more.
    float uses = 0;
    // It is in use, or was read ahead, and must not be evicted.
    bool pinned = false;
    // One for each of the layer's weights, while it is held.
    std::vector<ReadPool::Job> jobs = {};
  };
  struct Place {
    size_t layer, index;
  };

  // For each of the layer's experts, its share of the node's tokens.
  std::vector<float> routed(const ggml_tensor* node, size_t layer) const;
  void enterLayer(const ggml_tensor* node, Place place);
  // As many as there is room for.
  void fetch(const std::vector<Expert*>& wanted, size_t firstWeight);
  std::vector<Expert*> leastUsedLast() const;
  void evict(Expert& expert);
  void fail() noexcept;

  WeightLayers layers_;
  std::vector<std::vector<Expert>> experts_;
  std::unordered_map<const ggml_tensor*, Place> places_;
  bool onOurKernels_ = true;
  std::unique_ptr<ExpertRoom> room_;

  Pass* pass_ = nullptr;
  // The layer that is running, whether it needs nearly all of its experts, and for how many tokens the pass counts.
  size_t layer_ = SIZE_MAX;
  bool isWide_ = false;
  float weight_ = 0;
  std::vector<Expert*> inUse_, readAhead_, held_;
  std::mutex reporting_;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
  // Last, so that its threads end before the memory that they fill.
  ReadPool pool_;
};
