// Where the experts that are in RAM stand.
#pragma once
#include <memory>

#include "hooks/streaming/weight.h"

struct ExpertName {
  size_t layer, number;
};

// The expert's matrix in this weight.
inline Extent extentOf(const Weight& weight, size_t expert) {
  const size_t bytes = weight.tensor->nb[2];
  return {weight.extent.file, weight.extent.offset + expert * bytes, bytes};
}

class ExpertRoom {
 public:
  virtual ~ExpertRoom() = default;
  // False while others must leave first.
  virtual bool take(ExpertName expert) = 0;
  virtual void leave(ExpertName expert) = 0;
  // Of its matrix in the layer's weight of this index. It is in step with the file's blocks, for direct reads.
  virtual uint8_t* address(ExpertName expert, size_t index) const = 0;
};

// Slots that pass from one expert to the next, so that a read costs no page faults. Only our kernels can use them.
std::unique_ptr<ExpertRoom> expertSlots(const WeightLayers& layers, uint64_t budgetBytes);

// Every expert stands where llama.cpp's kernels look for it, but only those held take memory.
std::unique_ptr<ExpertRoom> sparseExperts(const WeightLayers& layers, uint64_t budgetBytes);
