#include "hooks/streaming/layer_stream.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>

LayerStream::LayerStream(WeightLayers layers, size_t loopStart, Route route, size_t ringLayers,
                         const std::atomic<bool>& cancelled)
    : layers_(std::move(layers)), loopStart_(loopStart), onGpu_(route != DiskToCpu), isUsedWhole_(layers_.size()) {
  for (size_t layer = 0; layer < layers_.size(); layer++) {
    const char* number = std::strpbrk(layers_[layer].front().tensor->name, "0123456789");
    numbers_.push_back(number ? std::atoi(number) : 0);
    size_t bytes = 0;
    for (size_t index = 0; index < layers_[layer].size(); index++) {
      places_[layers_[layer][index].tensor] = {layer, index};
      bytes += Ring::footprint(layers_[layer][index], onGpu_);
    }
    // In twice the largest layer any layer fits whole, wherever in the ring it begins.
    ringBytes_ = std::max(ringBytes_, std::max<size_t>(2, ringLayers) * bytes);
  }
  if (route == RamToGpu) keepInRam(cancelled);
  ring_.emplace(ringBytes_, onGpu_, route != RamToGpu);
  // llama.cpp decides where each node runs by where its weights are, before any of them has been read.
  for (const auto& [tensor, place] : places_) ring_->point(layers_[place.layer][place.index], 0);
}

void LayerStream::keepInRam(const std::atomic<bool>& cancelled) {
  // A driver's pinned memory may not take direct reads, so they land here first.
  Pages landing(ringBytes_ / 2, Pages::Dense);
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
  fates_ = &pass.fates;
  if (onlyViews(node)) return Continue;
  if (held_) readAhead();
  if (isSpent()) {
    // Its room can be refilled while the resident layers after it compute.
    dropOldestLayer();
    readAhead();
  }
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
    // A layer's place in the ring may be refilled as soon as the next node is shown. The CPU pauses at every weight,
    // to compute while the next arrives. For a GPU each pause is a wait for the device.
    const bool isLast = isSpent();
    if (isLast) isUsedWhole_[found->second.layer] = true;
    if (!onGpu_ || isLast || !isUsedWhole_[found->second.layer]) action = Pause;
  }
  return action;
}

void LayerStream::provide(Place place, Pass& pass) {
  while (!loads_.empty() && loads_.front().place.layer != place.layer) {
    if (onGpu_ && oldestInUse_ && isUsedWhole_[loads_.front().place.layer] && !isSpent()) {
      throw Failure("model-unsupported", "This model's layers cannot stream through a GPU.");
    }
    // A layer that was read ahead and then skipped has saved no reading.
    if (!pass.fates.now.empty()) countOldest(pass);
    dropOldestLayer();
  }
  if (loads_.empty()) {
    next_ = {place.layer, 0};
    inNextPass_ = false;
  }
  readAhead();

  countOldest(pass);
  oldestInUse_ = true;
  Load& load = loads_.at(place.index);
  load.used = true;
  pool_.wait(load.job, pass);
  ring_->point(layers_[place.layer][place.index], load.offset);
}

void LayerStream::countOldest(Pass& pass) const {
  for (const Weight& weight : layers_[loads_.front().place.layer]) {
    if (oldestInUse_) return;
    if (!weight.inRam) pass.cost.bytesRead += weight.extent.blockBytes();
    if (onGpu_) pass.cost.bytesUploaded += weight.extent.bytes;
  }
}

bool LayerStream::isSpent() const {
  if (!oldestInUse_) return false;
  const size_t weights = layers_[loads_.front().place.layer].size();
  return std::all_of(loads_.begin(), loads_.begin() + weights, [](const Load& load) { return load.used; });
}

void LayerStream::readAhead() {
  while (true) {
    const Fate fate = next_.index == 0 ? fateOfNext() : Fate::Run;
    held_ = fate == Fate::Undecided;
    if (held_) return;
    if (fate == Fate::Skip) {
      advance();
      continue;
    }
    const Weight& weight = layers_[next_.layer][next_.index];
    const size_t bytes = Ring::footprint(weight, onGpu_);
    const auto offset = roomFor(bytes);
    if (!offset) return;
    loads_.push_back({next_, *offset, *offset + bytes, ring_->fill(pool_, weight, *offset)});
    if (++next_.index == layers_[next_.layer].size()) advance();
  }
}

Fate LayerStream::fateOfNext() const {
  const auto& fates = inNextPass_ ? fates_->next : fates_->now;
  return numbers_[next_.layer] < fates.size() ? fates[numbers_[next_.layer]] : Fate::Run;
}

void LayerStream::advance() {
  const bool isLast = next_.layer + 1 == layers_.size();
  next_ = {isLast ? loopStart_ : next_.layer + 1, 0};
  inNextPass_ |= isLast;
}

std::optional<size_t> LayerStream::roomFor(size_t bytes) const {
  if (loads_.empty()) return 0;
  const size_t oldest = loads_.front().offset, end = loads_.back().end;
  const bool hasWrapped = end <= oldest;
  if (end + bytes <= (hasWrapped ? oldest : ringBytes_)) return end;
  if (!hasWrapped && bytes <= oldest) return 0;
  return std::nullopt;
}

void LayerStream::dropOldestLayer() {
  std::vector<ReadPool::Job> jobs;
  do {
    jobs.push_back(loads_.front().job);
    loads_.pop_front();
  } while (!loads_.empty() && loads_.front().place.index > 0);
  pool_.abandon(jobs);
  if (loads_.empty()) next_.index = 0;
  oldestInUse_ = false;
}

void LayerStream::endPass(bool completed) {
  while (!loads_.empty() && (!completed || oldestInUse_)) dropOldestLayer();
  // The next pass's first layers are read while the draft works.
  if (completed && fates_) readAhead();
  fates_ = nullptr;
  inNextPass_ = false;
}
