// A model and its one context. Knows nothing of trees: TypeScript says which sequences each token belongs to.
#pragma once
#include <atomic>
#include <string>
#include <vector>

#include "hooks/graph_hooks.h"
#include "hooks/skipping/layer_gate.h"
#include "hooks/streaming/streaming.h"
#include "hooks/tap/state_tap.h"

class Model;

struct ModelOptions {
  std::string path;
  // The last so many layers, the output head counting as one.
  int gpuLayers;
  // Let the CPU backend rearrange resident weights for its faster kernels.
  bool repack;
  StreamingOptions streaming;
  // Holds the weights that `streaming` borrows.
  std::shared_ptr<const Model> lender;
};

struct ContextOptions {
  uint32_t cells, batchSize, sequences, outputs;
  ggml_type cacheType;
  llama_flash_attn_type flashAttention;
};

struct Batch {
  std::vector<llama_token> tokens;
  std::vector<llama_pos> positions;
  // How many of `sequences`, in order, belong to each token.
  std::vector<int32_t> sequenceCounts;
  std::vector<llama_seq_id> sequences;
  std::vector<int8_t> wantsLogits;
  bool isEncoder;
  std::optional<Gating> gating;
  // The node whose values are wanted in place of logits.
  std::string tap;
};

struct Evaluation {
  PassCost cost;
  std::optional<GateReport> gate;
  std::vector<float> states;
};

class Model {
 public:
  void load(const ModelOptions& options);
  // Replaces the context, and with it the cache.
  void openContext(const ContextOptions& options);
  Evaluation evaluate(Batch& batch);
  LayerGate& gate() const;

  // Of the token at this index in the last batch.
  const float* logits(int32_t row) const;
  const llama_model* model() const;
  const llama_vocab* vocabulary() const { return lib::llama_model_get_vocab(model()); }
  llama_context* context() const;
  llama_memory_t cache() const { return lib::llama_get_memory(context()); }
  bool readsDirectly() const { return readsDirectly_; }

  // Set from the JavaScript thread, to end a load or a pass.
  std::atomic<bool> cancelled = false;

 private:
  void borrow(const std::vector<StreamedLayer>& layers);

  // Destroyed from the bottom up: each uses the one above.
  std::shared_ptr<const Model> lender_;
  std::unique_ptr<llama_model, void (*)(llama_model*)> model_{nullptr, lib::llama_model_free};
  // Those that llama.cpp did not load.
  TensorsByName unloaded_;
  GraphHooks hooks_;
  LayerGate* gate_ = nullptr;
  StateTap* tap_ = nullptr;
  std::unique_ptr<llama_context, void (*)(llama_context*)> context_{nullptr, lib::llama_free};
  bool streams_ = false, usesGpu_ = false, readsDirectly_ = true;
};
