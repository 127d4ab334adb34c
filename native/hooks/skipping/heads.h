// The preview window, the chunk head and the skip gate of FBS, on a frozen model. core/engine/skipping trains them.
#pragma once
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

using std::size_t;
using Floats = std::vector<float>;

// Each matrix has a row for each output, and the bias at the end of the row.
struct HeadWeights {
  // The gate decides once for each token, on the state that enters layer `probe`, for the layers up to `end`.
  size_t layers, probe, end;
  Floats mean, scale, project, ahead, table, window, label, hidden, layerBias, pace, output;
};

class SkipHeads {
 public:
  static constexpr size_t kRank = 32, kWindow = 4, kLabels = 4, kChunks = 64;
  // The update's size and cosine and the projected state; the preview, its length and its confidences; the chunks'
  // context, the label's chances and the number of chunks.
  static constexpr size_t kWindowAt = 2 + 2 * kRank, kFeatures = kWindowAt + 1 + kWindow + kRank + kLabels + 1;

  explicit SkipHeads(HeadWeights given) : weights(std::move(given)) {}

  size_t stateSize() const { return weights.mean.size() + 2; }
  // A state as the heads take it: of unit size, folded to their width, and with how the last layer changed it.
  Floats stateOf(const float* now, const float* before, size_t width) const;
  // Of the next token in order.
  Floats features(const float* state);
  // For each layer, 1 to skip it.
  std::vector<uint8_t> decide(const Floats& features, float threshold) const;
  void forgetChunks();

  const HeadWeights weights;

 private:
  void preview(const Floats& projected, Floats& features) const;
  void chunk(const Floats& standard, const Floats& projected, Floats& features);
  void closeChunk();

  std::deque<Floats> chunks_;
  std::vector<Floats> open_;
};
