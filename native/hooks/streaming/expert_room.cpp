#include "hooks/streaming/expert_room.h"

#include <algorithm>
#include <optional>

namespace {

// Whatever its place in the file, a matrix's blocks fit in this.
size_t slotShare(const Weight& weight) {
  const size_t bytes = weight.tensor->nb[2];
  return bytes % kBlock == 0 ? extentOf(weight, 0).blockBytes() : roundUp(bytes, kBlock) + kBlock;
}

class Slots : public ExpertRoom {
 public:
  Slots(const WeightLayers& layers, uint64_t budgetBytes) : layers_(layers) {
    size_t slotBytes = 0, widest = 0, all = 0;
    for (const auto& layer : layers) {
      size_t bytes = 0;
      for (const Weight& weight : layer) bytes += slotShare(weight);
      slotBytes = std::max(slotBytes, bytes);
      all += slots_.emplace_back(layer[0].tensor->ne[2]).size();
      widest = std::max(widest, slots_.back().size());
    }
    const size_t count = std::clamp<size_t>(budgetBytes / slotBytes, widest, all);
    memory_.emplace(count * slotBytes, Pages::Dense);
    for (size_t slot = count; slot > 0; slot--) free_.push_back(memory_->data() + (slot - 1) * slotBytes);
    for (const auto& layer : layers) {
      // llama.cpp wants an address, which nothing reads.
      for (const Weight& weight : layer) buffers_.attach(weight, memory_->data());
    }
  }

  bool take(ExpertName expert) override {
    if (free_.empty()) return false;
    slots_[expert.layer][expert.number] = free_.back();
    free_.pop_back();
    return true;
  }

  void leave(ExpertName expert) override { free_.push_back(slots_[expert.layer][expert.number]); }

  uint8_t* address(ExpertName expert, size_t index) const override {
    const auto& weights = layers_[expert.layer];
    uint8_t* start = slots_[expert.layer][expert.number];
    for (size_t before = 0; before < index; before++) start += slotShare(weights[before]);
    return start + (weights[index].extent.offset + expert.number * weights[index].tensor->nb[2]) % kBlock;
  }

 private:
  const WeightLayers& layers_;
  std::vector<std::vector<uint8_t*>> slots_;
  std::vector<uint8_t*> free_;
  CpuBuffers buffers_;
  std::optional<Pages> memory_;
};

class Sparse : public ExpertRoom {
 public:
  Sparse(const WeightLayers& layers, uint64_t budgetBytes) : layers_(layers), freeBytes_(budgetBytes) {
    size_t bytes = 0;
    for (size_t layer = 0; layer < layers.size(); layer++) {
      for (const Weight& weight : layers[layer]) bytes += weight.extent.blockBytes();
      freeBytes_ = std::max(freeBytes_, bytesOfOne(layer) * layers[layer][0].tensor->ne[2]);
    }
    uint8_t* next = memory_.emplace(bytes, Pages::Sparse).data();
    for (const auto& layer : layers) {
      for (const Weight& weight : layer) {
        buffers_.attach(weight, next + weight.extent.lead());
        next += weight.extent.blockBytes();
      }
    }
  }

  bool take(ExpertName expert) override {
    if (bytesOfOne(expert.layer) > freeBytes_) return false;
    freeBytes_ -= bytesOfOne(expert.layer);
    for (size_t index = 0; index < layers_[expert.layer].size(); index++) {
      const Extent extent = extentOf(layers_[expert.layer][index], expert.number);
      memory_->commit(offsetOf(expert, index) - extent.lead(), extent.blockBytes());
    }
    return true;
  }

  void leave(ExpertName expert) override {
    freeBytes_ += bytesOfOne(expert.layer);
    for (size_t index = 0; index < layers_[expert.layer].size(); index++) {
      memory_->release(offsetOf(expert, index), layers_[expert.layer][index].tensor->nb[2]);
    }
  }

  uint8_t* address(ExpertName expert, size_t index) const override {
    const ggml_tensor* tensor = layers_[expert.layer][index].tensor;
    return static_cast<uint8_t*>(tensor->data) + expert.number * tensor->nb[2];
  }

 private:
  size_t offsetOf(ExpertName expert, size_t index) const { return address(expert, index) - memory_->data(); }

  uint64_t bytesOfOne(size_t layer) const {
    uint64_t bytes = 0;
    for (const Weight& weight : layers_[layer]) bytes += weight.tensor->nb[2];
    return bytes;
  }

  const WeightLayers& layers_;
  uint64_t freeBytes_;
  CpuBuffers buffers_;
  std::optional<Pages> memory_;
};

}  // namespace

std::unique_ptr<ExpertRoom> expertSlots(const WeightLayers& layers, uint64_t budgetBytes) {
  return std::make_unique<Slots>(layers, budgetBytes);
}

std::unique_ptr<ExpertRoom> sparseExperts(const WeightLayers& layers, uint64_t budgetBytes) {
  return std::make_unique<Sparse>(layers, budgetBytes);
}
