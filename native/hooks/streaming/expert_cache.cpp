#include "hooks/streaming/expert_cache.h"

#include <algorithm>

namespace {

// Halves an expert's standing in about 140 passes, so that the cache follows a change of subject.
constexpr float kFading = 0.995f;

}  // namespace

ExpertCache::ExpertCache(WeightLayers layers, uint64_t budgetBytes)
    : layers_(std::move(layers)), experts_(layers_.size()), budgetBytes_(budgetBytes) {
  size_t end = 0;
  for (size_t layer = 0; layer < layers_.size(); layer++) {
    for (size_t index = 0; index < layers_[layer].size(); index++) {
      const Weight& weight = layers_[layer][index];
      // In step with the file's blocks, so that a direct read can land in place.
      places_[weight.tensor] = {layer, index, end + weight.extent.lead()};
      end += weight.extent.blockBytes();
    }
    for (int64_t number = 0; number < layers_[layer][0].tensor->ne[2]; number++) {
      experts_[layer].push_back({layer, size_t(number)});
    }
  }
  memory_.emplace(end, Pages::Sparse);
  for (const auto& [tensor, place] : places_) {
    buffers_.attach(layers_[place.layer][place.index], memory_->data() + place.offset);
  }
}

GraphHook::Action ExpertCache::before(ggml_tensor* node, Pass& pass) {
  if (onlyViews(node)) return Continue;
  // Integer results are the router's choices, which have to be known before its experts are shown.
  Action action = node->type == GGML_TYPE_I32 ? Pause : Continue;
  for (const ggml_tensor* source : node->src) {
    if (!source) continue;
    const auto found = places_.find(source->view_src ? source->view_src : source);
    if (found == places_.end()) continue;
    const auto needed = routed(node, found->second.layer);
    if (needed != inUse_) fetch(needed, pass);
    for (const Expert* expert : needed) pool_.wait(expert->jobs[found->second.index], pass);
    action = Pause;
  }
  return action;
}

std::vector<ExpertCache::Expert*> ExpertCache::routed(const ggml_tensor* node, size_t layer) {
  const bool isRouted = node->op == GGML_OP_MUL_MAT_ID;
  std::vector<bool> chosen(experts_[layer].size(), !isRouted);
  if (isRouted) {
    const ggml_tensor* ids = node->src[2];
    std::vector<int32_t> numbers(lib::ggml_nbytes(ids) / sizeof(int32_t));
    lib::ggml_backend_tensor_get(ids, numbers.data(), 0, lib::ggml_nbytes(ids));
    for (int64_t token = 0; token < ids->ne[1]; token++) {
      for (int64_t pick = 0; pick < ids->ne[0]; pick++) {
        chosen.at(numbers[(token * ids->nb[1] + pick * ids->nb[0]) / sizeof(int32_t)]) = true;
      }
    }
  }
  std::vector<Expert*> needed;
  for (Expert& expert : experts_[layer]) {
    if (chosen[expert.number]) needed.push_back(&expert);
  }
  return needed;
}

void ExpertCache::fetch(const std::vector<Expert*>& needed, Pass& pass) {
  inUse_ = needed;
  std::vector<Expert*> missing;
  uint64_t missingBytes = 0;
  for (Expert* expert : needed) {
    expert->uses++;
    if (expert->held) continue;
    missing.push_back(expert);
    missingBytes += bytesOf(*expert);
  }
  if (missing.empty()) return;

  if (heldBytes_ + missingBytes > budgetBytes_) {
    std::vector<Expert*> spare;
    for (auto& layer : experts_) {
      for (Expert& expert : layer) {
        if (expert.held && !std::binary_search(needed.begin(), needed.end(), &expert)) spare.push_back(&expert);
      }
    }
    const auto usedMore = [](const Expert* a, const Expert* b) { return a->uses > b->uses; };
    std::make_heap(spare.begin(), spare.end(), usedMore);
    for (; !spare.empty() && heldBytes_ + missingBytes > budgetBytes_; spare.pop_back()) {
      std::pop_heap(spare.begin(), spare.end(), usedMore);
      evict(*spare.back());
    }
  }

  heldBytes_ += missingBytes;
  for (Expert* expert : missing) expert->held = true;
  // Weight by weight, so that the first product can start while the later weights are still being read.
  for (const Weight& weight : layers_[missing[0]->layer]) {
    for (Expert* expert : missing) {
      const Extent extent = extentOf(weight, *expert);
      const size_t start = offsetOf(weight, *expert) - extent.lead();
      memory_->commit(start, extent.blockBytes());
      expert->jobs.push_back(pool_.read(extent, memory_->data() + start));
      pass.cost.bytesRead += extent.blockBytes();
    }
  }
}

void ExpertCache::evict(Expert& expert) {
  pool_.abandon(expert.jobs);
  expert.jobs.clear();
  for (const Weight& weight : layers_[expert.layer]) memory_->release(offsetOf(weight, expert), weight.tensor->nb[2]);
  expert.held = false;
  heldBytes_ -= bytesOf(expert);
}

void ExpertCache::endPass(bool completed) {
  for (Expert* expert : inUse_) {
    // Its reads may have failed or be unfinished.
    if (!completed && expert->held) evict(*expert);
  }
  inUse_.clear();
  for (auto& layer : experts_) {
    for (Expert& expert : layer) expert.uses *= kFading;
  }
}

Extent ExpertCache::extentOf(const Weight& weight, const Expert& expert) const {
  const size_t bytes = weight.tensor->nb[2];
  return {weight.extent.file, weight.extent.offset + expert.number * bytes, bytes};
}

size_t ExpertCache::offsetOf(const Weight& weight, const Expert& expert) const {
  return places_.at(weight.tensor).offset + expert.number * weight.tensor->nb[2];
}

uint64_t ExpertCache::bytesOf(const Expert& expert) const {
  uint64_t bytes = 0;
  for (const Weight& weight : layers_[expert.layer]) bytes += weight.tensor->nb[2];
  return bytes;
}
