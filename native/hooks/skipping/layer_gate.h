// Leaves layers out of a pass, on the CPU. A skipped layer hands on its input and writes nothing to the cache, and its
// attention does not see that token later.
#pragma once
#include <optional>
#include <unordered_set>

#include "hooks/graph_hooks.h"
#include "hooks/skipping/heads.h"

struct Gating {
  // For each token, a byte for each layer. A layer is left uncomputed only if every token skips it.
  std::vector<uint8_t> skips;
  // Without `skips`, the heads decide, for a batch of one token.
  float threshold;
  // No token in the cache has skipped a layer.
  bool restarts;
  bool wantsStates;
};

struct GateReport {
  std::vector<uint8_t> skips;
  Floats states;
  // The length of the preview, where the heads decided.
  int window = 0;
};

class LayerGate : public GraphHook {
 public:
  void setHeads(HeadWeights weights) { heads_.emplace(std::move(weights)); }
  void begin(std::optional<Gating> gating, size_t tokens, Pass& pass);
  // Nothing for a pass that was not gated.
  std::optional<GateReport> takeReport();

  Action before(ggml_tensor* node, Pass& pass) override;
  void after(ggml_tensor* node) override;

 private:
  bool skips(size_t token, size_t layer) const { return layer < layers_ && report_.skips[token * layers_ + layer]; }
  size_t skippers(size_t layer) const;
  bool isAltered(size_t layer) const { return layer < layers_ && (skippers(layer) > 0 || !holes_[layer].empty()); }
  bool probes() const { return decides_ || gating_->wantsStates; }
  void announce();
  void noteHoles(const ggml_tensor* cells);
  void hideHoles(ggml_tensor* mask);
  void probe(const float* state, size_t width);

  std::optional<SkipHeads> heads_;
  std::optional<Gating> gating_;
  GateReport report_;
  Pass* pass_ = nullptr;
  size_t tokens_ = 0, layers_ = 0, layer_ = 0;
  bool decides_ = false, holesNoted_ = false;
  std::string outputName_;
  // What entered the current layer, if a pause came before it.
  Floats input_;
  std::unordered_set<const ggml_tensor*> dependents_;
  // For each layer, the cache cells that it did not write.
  std::vector<std::unordered_set<int64_t>> holes_;
  ggml_tensor* mask_ = nullptr;
  std::vector<char> wholeMask_;
};
