#include "hooks/skipping/layer_gate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "platform/failure.h"

void LayerGate::begin(std::optional<Gating> gating, size_t tokens, Pass& pass) {
  gating_ = std::move(gating);
  if (!gating_) return;
  decides_ = gating_->skips.empty();
  if (probes() && !heads_) throw Failure("no-heads", "The model has no heads for skipping.");
  if (decides_ && tokens != 1) throw Failure("bad-batch", "The gate decides for one token at a time.");
  pass_ = &pass;
  tokens_ = tokens;
  layers_ = decides_ ? heads_->weights.layers : gating_->skips.size() / tokens;
  report_ = {decides_ ? std::vector<uint8_t>(layers_) : gating_->skips, {}};
  for (size_t token = 0; token < tokens; token++) {
    if (skips(token, 0)) throw Failure("bad-batch", "The first layer always runs.");
  }
  if (gating_->restarts) holes_.clear();
  if (gating_->restarts && heads_) heads_->forgetChunks();
  holes_.resize(layers_);
  layer_ = 0;
  outputName_ = "l_out-0";
  holesNoted_ = false;
  mask_ = nullptr;

  announce();
  if (!decides_) return;
  std::fill(&pass.fates.now[heads_->weights.probe], pass.fates.now.data() + heads_->weights.end, Fate::Undecided);
  pass.fates.next = pass.fates.now;
}

std::optional<GateReport> LayerGate::takeReport() {
  if (!std::exchange(gating_, std::nullopt)) return std::nullopt;
  if (layer_ < layers_) throw Failure("model-unsupported", "This model's layers cannot be told apart for skipping.");
  return std::move(report_);
}

size_t LayerGate::skippers(size_t layer) const {
  size_t count = 0;
  for (size_t token = 0; token < tokens_; token++) count += skips(token, layer);
  return count;
}

void LayerGate::announce() {
  auto& fates = pass_->fates.now;
  fates.resize(layers_);
  for (size_t layer = 0; layer < layers_; layer++) fates[layer] = skippers(layer) == tokens_ ? Fate::Skip : Fate::Run;
}

GraphHook::Action LayerGate::before(ggml_tensor* node, Pass& pass) {
  if (!gating_ || layer_ >= layers_) return Continue;
  const bool isSkipped = pass.fates.now[layer_] == Fate::Skip;
  if (outputName_ == node->name) {
    const size_t left = probes() ? heads_->weights.probe - layer_ : 0;
    const bool pauses = isAltered(layer_) || isAltered(layer_ + 1) || left == 1 || left == 2;
    outputName_ = "l_out-" + std::to_string(++layer_);
    holesNoted_ = false;
    dependents_ = {node};
    return isSkipped ? Replace : pauses ? Pause : Continue;
  }
  // A layer's first write to the cache is that of its keys, with one row for each cell.
  if (node->op == GGML_OP_SET_ROWS && !std::exchange(holesNoted_, true)) noteHoles(node->src[1]);
  if (isSkipped) {
    // Other nodes may serve later layers too.
    const auto depends = [&](const ggml_tensor* source) { return dependents_.contains(source); };
    if (std::none_of(std::begin(node->src), std::end(node->src), depends)) return Continue;
    dependents_.insert(node);
    return Skip;
  }
  if (node->op == GGML_OP_SOFT_MAX && node->src[1]) hideHoles(node->src[1]);
  if (node->op == GGML_OP_FLASH_ATTN_EXT) hideHoles(node->src[3]);
  return Continue;
}

void LayerGate::noteHoles(const ggml_tensor* cells) {
  for (size_t token = 0; token < tokens_; token++) {
    const int64_t cell = static_cast<const int64_t*>(cells->data)[token];
    if (skips(token, layer_)) holes_[layer_].insert(cell);
    else holes_[layer_].erase(cell);
  }
}

// All layers share the mask, so it is mended at the end of this one.
void LayerGate::hideHoles(ggml_tensor* mask) {
  if (holes_[layer_].empty()) return;
  constexpr uint16_t kHalfMinusInfinity = 0xfc00;
  auto* bytes = static_cast<char*>(mask->data);
  mask_ = mask;
  wholeMask_.assign(bytes, bytes + lib::ggml_nbytes(mask));
  for (size_t token = 0; token < tokens_; token++) {
    for (const int64_t cell : holes_[layer_]) {
      if (cell >= mask->ne[0]) continue;
      void* entry = bytes + token * mask->nb[1] + cell * mask->nb[0];
      if (mask->type == GGML_TYPE_F16) *static_cast<uint16_t*>(entry) = kHalfMinusInfinity;
      else *static_cast<float*>(entry) = -INFINITY;
    }
  }
}

void LayerGate::after(ggml_tensor* node) {
  if (mask_) std::copy(wholeMask_.begin(), wholeMask_.end(), static_cast<char*>(std::exchange(mask_, nullptr)->data));
  const size_t width = node->ne[0];
  auto* state = static_cast<float*>(node->data);
  // The last layer keeps only the tokens that want logits.
  if (size_t(node->ne[1]) != tokens_) return;
  for (size_t token = 0; token < tokens_; token++) {
    if (skips(token, layer_ - 1)) std::copy_n(&input_[token * width], width, state + token * width);
  }
  if (probes() && layer_ == heads_->weights.probe) probe(state, width);
  input_.assign(state, state + tokens_ * width);
}

void LayerGate::probe(const float* state, size_t width) {
  for (size_t at = 0; at < tokens_ * width; at += width) {
    const Floats each = heads_->stateOf(state + at, &input_[at], width);
    report_.states.insert(report_.states.end(), each.begin(), each.end());
  }
  if (!decides_) return;
  const Floats features = heads_->features(report_.states.data());
  report_.window = int(features[SkipHeads::kWindowAt]);
  report_.skips = heads_->decide(features, gating_->threshold);
  announce();
}
