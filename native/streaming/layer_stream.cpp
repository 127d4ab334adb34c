#include "streaming/layer_stream.h"

#include <algorithm>
#include <utility>

namespace {

bool onlyViews(const ggml_tensor* node) {
  return node->op == GGML_OP_VIEW || node->op == GGML_OP_RESHAPE || node->op == GGML_OP_PERMUTE ||
         node->op == GGML_OP_TRANSPOSE;
}

}  // namespace

LayerStream::LayerStream(std::vector<std::vector<Weight>> layers, size_t loopStart)
    : layers_(std::move(layers)), loopStart_(loopStart) {
  for (size_t layer = 0; layer < layers_.size(); layer++) {
    size_t offset = 0;
    for (size_t index = 0; index < layers_[layer].size(); index++) {
      const Weight& weight = layers_[layer][index];
      places_[weight.tensor] = {layer, index, offset};
      offset += weight.extent.blockBytes();
    }
    slotBytes_ = std::max(slotBytes_, offset);
  }
  slots_ = std::make_unique<Pages>(kSlots * slotBytes_, Pages::Dense);
  buffer_ = lib::allocateWeights(lib::ggml_backend_cpu_buffer_type(), kBlock);
  for (const auto& [key, place] : places_) {
    ggml_tensor* tensor = layers_[place.layer][place.index].tensor;
    tensor->buffer = buffer_.get();
    tensor->data = address(0, place);
  }
  readAhead();
}

GraphHook::Action LayerStream::before(ggml_tensor* node, Pass& pass) {
  if (onlyViews(node)) return Continue;
  Action action = Continue;
  for (ggml_tensor* source : node->src) {
    if (!source) continue;
    const auto found = places_.find(source->view_src ? source->view_src : source);
    if (found == places_.end()) continue;
    provide(found->second, pass);
    if (source->view_src) source->data = static_cast<uint8_t*>(source->view_src->data) + source->view_offs;
    // The slot may be refilled as soon as the next node is shown.
    action = Pause;
  }
  return action;
}

void LayerStream::provide(const Place& place, Pass& pass) {
  while (!loads_.empty() && loads_.front().layer != place.layer) dropOldest();
  if (loads_.empty()) nextLayer_ = place.layer;
  readAhead();

  Load& load = loads_.front();
  if (!load.inUse) {
    for (const Weight& weight : layers_[load.layer]) pass.cost.bytesRead += weight.extent.blockBytes();
  }
  load.inUse = true;
  pool_.wait(load.jobs[place.index], pass);
  const Weight& weight = layers_[place.layer][place.index];
  weight.tensor->data = address(load.slot, place) + weight.extent.lead();
}

void LayerStream::readAhead() {
  while (loads_.size() < kSlots) {
    Load load{nextLayer_, nextSlot_, {}};
    for (const Weight& weight : layers_[load.layer]) {
      load.jobs.push_back(pool_.read(weight.extent, address(load.slot, places_.at(weight.tensor))));
    }
    loads_.push_back(std::move(load));
    nextLayer_ = nextLayer_ + 1 < layers_.size() ? nextLayer_ + 1 : loopStart_;
    nextSlot_ = (nextSlot_ + 1) % kSlots;
  }
}

void LayerStream::dropOldest() {
  for (const auto& job : loads_.front().jobs) pool_.abandon(job);
  loads_.pop_front();
}

void LayerStream::endPass(bool completed) {
  while (!loads_.empty() && (!completed || loads_.front().inUse)) dropOldest();
  if (!completed) return;
  // The next pass's first layers are read while the draft works.
  readAhead();
  // Checked after the weights were used, so no logits from a changed file are ever seen.
  const DirectFile* checked = nullptr;
  for (const auto& layer : layers_) {
    for (const Weight& weight : layer) {
      if (std::exchange(checked, weight.extent.file.get()) != weight.extent.file.get()) weight.extent.requireUnchanged();
    }
  }
}
