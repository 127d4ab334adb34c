// Rotates layers through two slots: one computes while the next is read. After SpecExec (Svirschevski et al., 2024).
#pragma once
#include <deque>
#include <unordered_map>

#include "streaming/read_pool.h"

struct Weight {
  ggml_tensor* tensor;
  Extent extent;
};

class LayerStream : public GraphHook {
 public:
  // After the last layer comes `loopStart` again.
  LayerStream(std::vector<std::vector<Weight>> layers, size_t loopStart);

  Action before(ggml_tensor* node, Pass& pass) override;
  void endPass(bool completed) override;

 private:
  static constexpr size_t kSlots = 2;

  struct Place {
    size_t layer, index;
    // From the start of a slot.
    size_t offset;
  };
  struct Load {
    size_t layer, slot;
    std::vector<ReadPool::Job> jobs;
    bool inUse = false;
  };

  void provide(const Place& place, Pass& pass);
  void readAhead();
  void dropOldest();
  uint8_t* address(size_t slot, const Place& place) const { return slots_->data() + slot * slotBytes_ + place.offset; }

  std::vector<std::vector<Weight>> layers_;
  std::unordered_map<const ggml_tensor*, Place> places_;
  size_t loopStart_, slotBytes_ = 0, nextLayer_ = 0, nextSlot_ = 0;
  lib::Buffer buffer_;
  std::unique_ptr<Pages> slots_;
  std::deque<Load> loads_;
  // Last, so that its threads end before the memory that they fill.
  ReadPool pool_;
};
