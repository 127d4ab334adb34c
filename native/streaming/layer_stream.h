// Rotates layers through two slots: one computes while the next arrives. After SpecExec (Svirschevski et al., 2024).
#pragma once
#include <deque>
#include <optional>
#include <unordered_map>

#include "streaming/slots.h"

class LayerStream : public GraphHook {
 public:
  enum Route { DiskToCpu, DiskToGpu, RamToGpu };

  // After the last layer comes `loopStart` again.
  LayerStream(WeightLayers layers, size_t loopStart, Route route, const std::atomic<bool>& cancelled);

  Action before(ggml_tensor* node, Pass& pass) override;
  void endPass(bool completed) override;

 private:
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

  void keepInRam(const std::atomic<bool>& cancelled);
  void provide(const Place& place, Pass& pass);
  void readAhead();
  void dropOldest();

  WeightLayers layers_;
  std::unordered_map<const ggml_tensor*, Place> places_;
  size_t loopStart_, slotBytes_ = 0, nextLayer_ = 0, nextSlot_ = 0;
  std::vector<lib::Buffer> kept_;
  std::optional<Slots> slots_;
  std::deque<Load> loads_;
  // Last, so that its threads end before the memory that they fill.
  ReadPool pool_;
};
