#include "streaming/layer_stream.h"

#include <algorithm>

LayerStream::LayerStream(WeightLayers layers, size_t loopStart, Route route, const std::atomic<bool>& cancelled)
    : layers_(std::move(layers)), loopStart_(loopStart) {
  for (size_t layer = 0; layer < layers_.size(); layer++) {
    size_t offset = 0;
    for (size_t index = 0; index < layers_[layer].size(); index++) {
      const Weight& weight = layers_[layer][index];
      places_[weight.tensor] = {layer, index, offset};
      offset += Slots::footprint(weight, route != DiskToCpu);
    }
    slotBytes_ = std::max(slotBytes_, offset);
  }
  if (route == RamToGpu) keepInRam(cancelled);
  slots_.emplace(slotBytes_, route != DiskToCpu, route != RamToGpu);
  // llama.cpp decides where each node runs by where its weights are, before any of them has been read.
  for (const auto& [tensor, place] : places_) slots_->point(layers_[place.layer][place.index], {0, place.offset});
}

void LayerStream::keepInRam(const std::atomic<bool>& cancelled) {
  // A driver's pinned memory may not take direct reads, so they land here first.
  Pages landing(slotBytes_, Pages::Dense);
  ReadPool pool;
  Pass loading{cancelled, false, {}};
  for (auto& layer : layers_) {
    for (Weight& weight : layer) {
      if (cancelled) throw cancellation();
      pool.wait(pool.read(weight.extent, landing.data()), loading);
      kept_.push_back(allocatePinned(weight.extent.bytes));
      auto* pinned = static_cast<uint8_t*>(lib::ggml_backend_buffer_get_base(kept_.back().get()));
      std::copy_n(landing.data() + weight.extent.lead(), weight.extent.bytes, pinned);
      weight.inRam = pinned;
    }
  }
}

GraphHook::Action LayerStream::before(ggml_tensor* node, Pass& pass) {
  if (onlyViews(node)) return Continue;
  Action action = Continue;
  for (ggml_tensor* source : node->src) {
    if (!source) continue;
    const auto found = places_.find(source->view_src ? source->view_src : source);
    if (found == places_.end()) continue;
    provide(found->second, pass);
    if (source->view_src) {
      source->buffer = source->view_src->buffer;
      source->data = static_cast<uint8_t*>(source->view_src->data) + source->view_offs;
    }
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
  for (const Weight& weight : layers_[load.layer]) {
    if (!load.inUse && !weight.inRam) pass.cost.bytesRead += weight.extent.blockBytes();
  }
  load.inUse = true;
  pool_.wait(load.jobs[place.index], pass);
  slots_->point(layers_[place.layer][place.index], {load.slot, place.offset});
}

void LayerStream::readAhead() {
  while (loads_.size() < Slots::kCount) {
    Load load{nextLayer_, nextSlot_, {}};
    for (const Weight& weight : layers_[load.layer]) {
      load.jobs.push_back(slots_->fill(pool_, weight, {load.slot, places_.at(weight.tensor).offset}));
    }
    loads_.push_back(std::move(load));
    nextLayer_ = nextLayer_ + 1 < layers_.size() ? nextLayer_ + 1 : loopStart_;
    nextSlot_ = (nextSlot_ + 1) % Slots::kCount;
  }
}

void LayerStream::dropOldest() {
  pool_.abandon(loads_.front().jobs);
  loads_.pop_front();
}

void LayerStream::endPass(bool completed) {
  while (!loads_.empty() && (!completed || loads_.front().inUse)) dropOldest();
  // The next pass's first layers are read while the draft works.
  if (completed) readAhead();
}
