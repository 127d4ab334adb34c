#include "hooks/streaming/expert_cache.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/kernels.h"
#include "kernels/product.h"

namespace {

// For each token. It was tuned on Granite's routing.
constexpr float kFading = 0.97f;
// A prompt foretells its reply's experts about as well as this many tokens of the reply do.
constexpr float kMostTokensCounted = 16;
// A pass that needs this share of one layer's experts will need the next layer's too.
constexpr float kWideShare = 0.75f;

bool isOurs(const Weight& weight) {
  const ggml_tensor* tensor = weight.tensor;
  return kernelsInUse() && !weight.repacked && Product::covers(*kernelsInUse(), tensor->type, tensor->ne[0], tensor->ne[1]);
}

}  // namespace

ExpertCache::ExpertCache(WeightLayers layers, uint64_t budgetBytes) : layers_(std::move(layers)), experts_(layers_.size()) {
  for (size_t layer = 0; layer < layers_.size(); layer++) {
    for (size_t index = 0; index < layers_[layer].size(); index++) {
      places_[layers_[layer][index].tensor] = {layer, index};
      onOurKernels_ &= isOurs(layers_[layer][index]);
    }
    for (int64_t number = 0; number < layers_[layer][0].tensor->ne[2]; number++) {
      experts_[layer].push_back({{layer, size_t(number)}});
    }
  }
  room_ = (onOurKernels_ ? expertSlots : sparseExperts)(layers_, budgetBytes);
  for (const auto& [tensor, place] : places_) setExpertSource(tensor, onOurKernels_ ? this : nullptr);
}

ExpertCache::~ExpertCache() {
  for (const auto& [tensor, place] : places_) setExpertSource(tensor, nullptr);
}

GraphHook::Action ExpertCache::before(ggml_tensor* node, Pass& pass) {
  pass_ = &pass;
  if (onlyViews(node)) return Continue;
  // Integer results are the router's choices, which have to be known before its experts are shown.
  Action action = node->type == GGML_TYPE_I32 && !onOurKernels_ ? Pause : Continue;
  for (const ggml_tensor* source : node->src) {
    if (!source) continue;
    const auto found = places_.find(source->view_src ? source->view_src : source);
    if (found == places_.end()) continue;
    if (onOurKernels_) {
      if (!source->view_src && node->op == GGML_OP_MUL_MAT_ID && Product::covers(*kernelsInUse(), node)) continue;
      throw Failure("model-unsupported", "This model's experts stream only with CARREL_KERNELS=none.");
    }
    enterLayer(node, found->second);
    for (const Expert* expert : inUse_) pool_.wait(expert->jobs[found->second.index], pass);
    action = Pause;
  }
  return action;
}

void ExpertCache::want(const ggml_tensor* product) noexcept {
  try {
    if (!failed_) enterLayer(product, places_.at(product->src[0]));
  } catch (...) {
    fail();
  }
}

bool ExpertCache::hasArrived(const ggml_tensor* weight, int64_t expert) const noexcept {
  const auto [layer, index] = places_.at(weight);
  return failed_ || ReadPool::hasArrived(experts_[layer][expert].jobs[index]);
}

const char* ExpertCache::matrix(const ggml_tensor* weight, int64_t number) noexcept {
  if (failed_) return nullptr;
  const auto [layer, index] = places_.at(weight);
  const Expert& expert = experts_[layer][number];
  try {
    if (!ReadPool::hasArrived(expert.jobs[index])) {
      Pass own{pass_->cancelled, false, {}};
      pool_.wait(expert.jobs[index], own);
      std::lock_guard lock(reporting_);
      pass_->cost.waitMs += own.cost.waitMs / lib::threadCount;
    }
    return reinterpret_cast<const char*>(room_->address(expert, index));
  } catch (...) {
    fail();
    return nullptr;
  }
}

void ExpertCache::fail() noexcept {
  if (!failed_.exchange(true)) failure_ = std::current_exception();
}

std::vector<float> ExpertCache::routed(const ggml_tensor* node, size_t layer) const {
  // In mid-graph the node wears another operation's name.
  const bool isRouted = onOurKernels_ || node->op == GGML_OP_MUL_MAT_ID;
  std::vector<float> shares(experts_[layer].size(), !isRouted);
  if (!isRouted) return shares;
  const ggml_tensor* ids = node->src[2];
  std::vector<int32_t> numbers(lib::ggml_nbytes(ids) / sizeof(int32_t));
  lib::ggml_backend_tensor_get(ids, numbers.data(), 0, lib::ggml_nbytes(ids));
  for (int64_t token = 0; token < ids->ne[1]; token++) {
    for (int64_t pick = 0; pick < ids->ne[0]; pick++) {
      shares.at(numbers[(token * ids->nb[1] + pick * ids->nb[0]) / sizeof(int32_t)]) += 1.0f / ids->ne[1];
    }
  }
  return shares;
}

void ExpertCache::enterLayer(const ggml_tensor* node, Place place) {
  const std::vector<float> shares = routed(node, place.layer);
  std::vector<Expert*> needed;
  for (Expert& expert : experts_[place.layer]) {
    if (shares[expert.number] > 0) needed.push_back(&expert);
  }
  if (needed == inUse_) return;

  const float counted = std::min<float>(kMostTokensCounted, node->ne[2]);
  weight_ = std::max(weight_, counted);
  layer_ = place.layer;
  isWide_ = needed.size() >= kWideShare * shares.size();
  for (Expert* expert : std::exchange(inUse_, needed)) expert->pinned = false;
  for (Expert* expert : std::exchange(readAhead_, {})) expert->pinned = false;
  for (Expert* expert : needed) {
    expert->uses += counted * shares[expert->number];
    expert->pinned = true;
  }
  fetch(needed, place.index);

  if (!isWide_ || layer_ + 1 == experts_.size()) return;
  for (Expert& expert : experts_[layer_ + 1]) readAhead_.emplace_back(&expert)->pinned = true;
  fetch(readAhead_, 0);
}

void ExpertCache::fetch(const std::vector<Expert*>& wanted, size_t firstWeight) {
  std::vector<Expert*> missing, spare;
  for (Expert* expert : wanted) {
    if (!expert->jobs.empty()) continue;
    bool hasRoom;
    while (!(hasRoom = room_->take(*expert))) {
      if (spare.empty()) spare = leastUsedLast();
      if (spare.empty()) break;
      evict(*spare.back());
      spare.pop_back();
    }
    if (!hasRoom) break;
    missing.push_back(expert);
  }
  if (missing.empty()) return;

  // Weight by weight, so that the first product can start while the later weights are still being read.
  const auto& weights = layers_[missing[0]->layer];
  for (size_t turn = 0; turn < weights.size(); turn++) {
    const size_t index = turn == 0 ? firstWeight : turn - (turn <= firstWeight);
    for (Expert* expert : missing) {
      const Extent extent = extentOf(weights[index], expert->number);
      expert->jobs.resize(weights.size());
      expert->jobs[index] = pool_.read(extent, room_->address(*expert, index) - extent.lead());
      pass_->cost.bytesRead += extent.blockBytes();
    }
  }
  held_.insert(held_.end(), missing.begin(), missing.end());
}

// Only as many as one layer can need, since sorting them all would take longer than a small model's layer.
std::vector<ExpertCache::Expert*> ExpertCache::leastUsedLast() const {
  std::vector<Expert*> spare;
  std::copy_if(held_.begin(), held_.end(), std::back_inserter(spare), [](const Expert* each) { return !each->pinned; });
  // A wide pass is about to use all of the later layers' experts.
  const auto standing = [&](const Expert* each) { return std::pair(isWide_ && each->layer > layer_, each->uses); };
  const auto end = spare.begin() + std::min(spare.size(), inUse_.size());
  std::partial_sort(spare.begin(), end, spare.end(), [&](auto* a, auto* b) { return standing(a) < standing(b); });
  return {std::reverse_iterator(end), spare.rend()};
}

void ExpertCache::evict(Expert& expert) {
  pool_.abandon(std::exchange(expert.jobs, {}));
  room_->leave(expert);
  std::erase(held_, &expert);
}

void ExpertCache::endPass(bool completed) {
  // Their reads may have failed or be unfinished.
  for (Expert* expert : completed && !failed_ ? std::vector<Expert*>() : held_) {
    if (!std::all_of(expert->jobs.begin(), expert->jobs.end(), ReadPool::hasArrived)) evict(*expert);
  }
  inUse_.clear();
  readAhead_.clear();
  const float fading = std::pow(kFading, std::exchange(weight_, 0));
  for (auto& layer : experts_) {
    for (Expert& expert : layer) {
      expert.uses *= fading;
      expert.pinned = false;
    }
  }
  if (failed_.exchange(false)) std::rethrow_exception(std::exchange(failure_, nullptr));
}
