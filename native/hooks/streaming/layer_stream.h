// Moves layers through a ring: while one computes, the next ones arrive. After SpecExec (Svirschevski et al., 2024).
#pragma once
#include <deque>
#include <optional>
#include <unordered_map>

#include "hooks/streaming/ring.h"

class LayerStream : public GraphHook {
 public:
  enum Route { DiskToCpu, DiskToGpu, RamToGpu };

  // After the last layer comes `loopStart` again. The ring holds `ringLayers` of the largest, and at least two.
  LayerStream(WeightLayers layers, size_t loopStart, Route route, size_t ringLayers, const std::atomic<bool>& cancelled);

  Action before(ggml_tensor* node, Pass& pass) override;
  void endPass(bool completed) override;

 private:
  struct Place {
    size_t layer, index;
  };
  struct Load {
    Place place;
    size_t offset, end;
    ReadPool::Job job;
    bool used = false;
  };

  void keepInRam(const std::atomic<bool>& cancelled);
  void provide(Place place, Pass& pass);
  // Every weight of the oldest layer has been computed with.
  bool isSpent() const;
  void readAhead();
  Fate fateOfNext() const;
  void advance();
  void countOldest(Pass& pass) const;
  std::optional<size_t> roomFor(size_t bytes) const;
  void dropOldestLayer();

  WeightLayers layers_;
  std::unordered_map<const ggml_tensor*, Place> places_;
  size_t loopStart_, ringBytes_ = 0;
  bool onGpu_;
  // A pass has used all of the layer's weights, so its last use can be told.
  std::vector<bool> isUsedWhole_;
  std::vector<lib::Buffer> kept_;
  std::optional<Ring> ring_;
  // In the order of the ring. The first always begins a layer.
  std::deque<Load> loads_;
  Place next_{0, 0};
  bool oldestInUse_ = false;
  // The model's own number for each layer.
  std::vector<size_t> numbers_;
  const LayerFates* fates_ = nullptr;
  // Reading ahead has come round to the next pass; and it waits for the gate's decision.
  bool inNextPass_ = false, held_ = false;
  // Last, so that its threads end before the memory that they fill.
  ReadPool pool_;
};
