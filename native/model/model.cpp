#include "model/model.h"

#include "hooks/cross_attention/cross_attention_cache.h"
#include "hooks/streaming/unloaded_weights.h"
#include "platform/failure.h"

void Model::load(const ModelOptions& options) {
  streams_ = options.streaming.streams();
  usesGpu_ = options.gpuLayers > 0 && lib::gpu();
  if (options.gpuLayers > 0 && !usesGpu_) throw Failure("no-device", "llama.cpp found no GPU.");

  auto params = lib::llama_model_default_params();
  ggml_backend_dev_t devices[] = {usesGpu_ ? lib::gpu() : nullptr, nullptr};
  params.devices = devices;
  params.n_gpu_layers = options.gpuLayers;
  params.use_extra_bufts = options.repack;
  // Never mapped: mapping reads the whole file first, and lets a later change to the file reach the weights.
  params.load_mode = streams_ && options.streaming.directReads ? LLAMA_LOAD_MODE_DIRECT_IO : LLAMA_LOAD_MODE_NONE;
  params.progress_callback_user_data = this;
  params.progress_callback = [](float, void* self) { return !static_cast<Model*>(self)->cancelled; };

  UnloadedWeights unloaded;
  const llama_model_tensor_buft_override overrides[] = {{options.streaming.pattern.c_str(), unloaded.bufferType()}, {}};
  if (options.streaming.any()) params.tensor_buft_overrides = overrides;

  lib::takeErrors();
  model_.reset(lib::llama_model_load_from_file(options.path.c_str(), params));
  if (cancelled) throw cancellation();
  if (!model_) throw Failure("load-failed", "llama.cpp could not load " + options.path + ": " + lib::takeErrors());

  if (!usesGpu_) {
    // First, so that no other hook fetches weights for a node that is skipped.
    auto gate = std::make_unique<LayerGate>();
    gate_ = gate.get();
    hooks_.add(std::move(gate));
    auto tap = std::make_unique<StateTap>();
    tap_ = tap.get();
    hooks_.add(std::move(tap));
  }
  unloaded_ = unloaded.take();
  lender_ = options.lender;
  borrow(options.streaming.borrowed);
  readsDirectly_ = startStreaming(options.streaming, options.repack, unloaded_, cancelled, hooks_);
  if (!streams_ && lib::llama_model_has_encoder(model())) hooks_.add(std::make_unique<CrossAttentionCache>());
}

void Model::borrow(const std::vector<StreamedLayer>& layers) {
  for (const StreamedLayer& layer : layers) {
    for (const WeightSource& source : layer.weights) {
      if (!unloaded_.contains(source.name)) continue;
      if (!lender_ || !lender_->unloaded_.contains(source.name)) throw Failure("load-failed", "No model lends " + source.name + ".");
      ggml_tensor *own = unloaded_.at(source.name), *lent = lender_->unloaded_.at(source.name);
      own->buffer = lent->buffer;
      own->data = lent->data;
      own->extra = lent->extra;
    }
  }
}

void Model::openContext(const ContextOptions& options) {
  auto params = lib::llama_context_default_params();
  params.n_ctx = options.cells;
  // One call is one graph run, so streamed weights are read once for it.
  params.n_batch = params.n_ubatch = options.batchSize;
  params.n_seq_max = options.sequences;
  params.n_outputs_max = params.n_outputs_max_per_seq = options.outputs;
  params.n_threads = params.n_threads_batch = lib::threadCount;
  params.type_k = params.type_v = options.cacheType;
  params.flash_attn_type = options.flashAttention;
  // Branches share their history's cells, and going back needs the cells that a sliding window would drop.
  params.kv_unified = params.swa_full = true;
  // llama.cpp's own offloading copies weights before a hook could have read them.
  params.op_offload = usesGpu_ && !streams_;
  params.abort_callback_data = this;
  params.abort_callback = [](void* self) { return static_cast<Model*>(self)->cancelled.load(); };
  hooks_.install(params);

  context_.reset();
  lib::takeErrors();
  context_.reset(lib::llama_init_from_model(model_.get(), params));
  if (!context_) throw Failure("context-failed", "llama.cpp could not set up the model: " + lib::takeErrors());
  lib::llama_attach_threadpool(context(), lib::threadpool, lib::threadpool);
}

Evaluation Model::evaluate(Batch& batch) {
  std::vector<llama_seq_id*> sequences;
  llama_seq_id* next = batch.sequences.data();
  for (const int32_t count : batch.sequenceCounts) {
    sequences.push_back(next);
    next += count;
  }
  const llama_batch input{int32_t(batch.tokens.size()), batch.tokens.data(), nullptr, batch.positions.data(),
                          batch.sequenceCounts.data(),  sequences.data(),    batch.wantsLogits.data()};

  Pass pass{cancelled, batch.isEncoder, {}};
  lib::takeErrors();
  if (gate_ || batch.gating) gate().begin(std::move(batch.gating), batch.tokens.size(), pass);
  if (tap_) tap_->begin(batch.tap);
  else if (!batch.tap.empty()) throw Failure("model-unsupported", "States are read only on the CPU.");
  hooks_.beginPass(pass);
  const int32_t status = (batch.isEncoder ? lib::llama_encode : lib::llama_decode)(context(), input);
  lib::llama_synchronize(context());
  hooks_.endPass(status == 0);
  if (status == 2) throw cancellation();
  if (status == 1) throw Failure("context-full", "The model's cache is full.");
  if (status != 0) throw Failure("decode-failed", "llama.cpp could not run the model: " + lib::takeErrors());
  return {pass.cost, gate_ ? gate_->takeReport() : std::nullopt, tap_ ? tap_->take() : std::vector<float>()};
}

LayerGate& Model::gate() const {
  if (!gate_) throw Failure("model-unsupported", "Layers are skipped only on the CPU.");
  return *gate_;
}

const float* Model::logits(int32_t row) const {
  const float* logits = lib::llama_get_logits_ith(context(), row);
  if (!logits) throw Failure("no-logits", "The model gave no next-token scores, so it cannot generate text.");
  return logits;
}

const llama_model* Model::model() const {
  if (!model_) throw Failure("not-loaded", "The model is not loaded.");
  return model_.get();
}

llama_context* Model::context() const {
  if (!context_) throw Failure("not-loaded", "The model has no context.");
  return context_.get();
}
