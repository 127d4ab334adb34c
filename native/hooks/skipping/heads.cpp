#include "hooks/skipping/heads.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace {

enum Label { Begins, Inside, Single, Outside };

float dot(const float* a, const float* b, size_t size) { return std::transform_reduce(a, a + size, b, 0.0f); }
float sigmoid(float x) { return 1 / (1 + std::exp(-x)); }
void append(Floats& to, const Floats& values) { to.insert(to.end(), values.begin(), values.end()); }

Floats affine(const Floats& matrix, const Floats& input) {
  Floats output;
  for (size_t row = 0; row < matrix.size(); row += input.size() + 1) {
    output.push_back(dot(&matrix[row], input.data(), input.size()) + matrix[row + input.size()]);
  }
  return output;
}

Floats softmax(Floats values) {
  if (values.empty()) return values;
  const float most = *std::max_element(values.begin(), values.end());
  float total = 0;
  for (float& value : values) total += value = std::exp(value - most);
  for (float& value : values) value /= total;
  return values;
}

void addScaled(Floats& to, const float* from, float factor) {
  for (size_t i = 0; i < to.size(); i++) to[i] += factor * from[i];
}

}  // namespace

Floats SkipHeads::stateOf(const float* now, const float* before, size_t width) const {
  constexpr float kTiny = 1e-6f;
  const float nn = dot(now, now, width) + kTiny, bb = dot(before, before, width) + kTiny, nb = dot(now, before, width);
  Floats state(weights.mean.size());
  for (size_t i = 0; i < width; i++) state[i % state.size()] += now[i] * std::sqrt(width / nn);
  append(state, {std::sqrt(std::max(0.0f, nn + bb - 2 * nb) / bb), nb / std::sqrt(nn * bb)});
  return state;
}

Floats SkipHeads::features(const float* state) {
  Floats standard(weights.mean.size());
  for (size_t i = 0; i < standard.size(); i++) standard[i] = (state[i] - weights.mean[i]) * weights.scale[i];
  const Floats projected = affine(weights.project, standard);
  Floats features(state + standard.size(), state + stateSize());
  append(features, projected);
  preview(projected, features);
  chunk(standard, projected, features);
  return features;
}

void SkipHeads::preview(const Floats& projected, Floats& features) const {
  const Floats queries = affine(weights.ahead, projected);
  std::vector<Floats> guesses;
  Floats confidences;
  for (auto query = queries.begin(); query != queries.end(); query += kRank) {
    const Floats& chances = guesses.emplace_back(softmax(affine(weights.table, {query, query + kRank})));
    // Row 0 stands for every token that is not in the table.
    confidences.push_back(*std::max_element(chances.begin() + 1, chances.end()));
  }
  const size_t length = size_t(kWindow * sigmoid(affine(weights.window, confidences)[0]));
  Floats pooled(kRank);
  for (size_t ahead = 0; ahead < length; ahead++) {
    for (size_t row = 0; row < guesses[ahead].size(); row++) {
      addScaled(pooled, &weights.table[row * (kRank + 1)], guesses[ahead][row] / length);
    }
  }
  append(features, pooled);
  features.push_back(float(length));
  append(features, confidences);
}

void SkipHeads::chunk(const Floats& standard, const Floats& projected, Floats& features) {
  const Floats chances = softmax(affine(weights.label, standard));
  const auto label = std::max_element(chances.begin(), chances.end()) - chances.begin();
  const bool continues = label == Inside && !open_.empty();
  if (!continues) closeChunk();
  open_.push_back(projected);
  if (!continues && label != Begins) closeChunk();

  Floats scores, context(kRank);
  for (const Floats& each : chunks_) scores.push_back(dot(each.data(), projected.data(), kRank) / std::sqrt(kRank));
  const Floats attention = softmax(scores);
  for (size_t i = 0; i < chunks_.size(); i++) addScaled(context, chunks_[i].data(), attention[i]);
  append(features, context);
  append(features, chances);
  features.push_back(float(chunks_.size()) / kChunks);
}

void SkipHeads::closeChunk() {
  if (open_.empty()) return;
  Floats& mean = chunks_.emplace_back(kRank);
  for (const Floats& each : open_) addScaled(mean, each.data(), 1.0f / open_.size());
  open_.clear();
  if (chunks_.size() > kChunks) chunks_.pop_front();
}

void SkipHeads::forgetChunks() {
  chunks_.clear();
  open_.clear();
}

std::vector<uint8_t> SkipHeads::decide(const Floats& features, float threshold) const {
  const Floats shared = affine(weights.hidden, features);
  const size_t units = shared.size();
  std::vector<uint8_t> skips(weights.layers);
  float skipped = 0;
  for (size_t layer = weights.probe; layer < weights.end; layer++) {
    const float* output = &weights.output[layer * (units + 1)];
    float logit = output[units];
    for (size_t unit = 0; unit < units; unit++) {
      const float input = shared[unit] + weights.layerBias[layer * units + unit] + weights.pace[unit] * skipped;
      logit += output[unit] * std::max(0.0f, input);
    }
    skipped += skips[layer] = sigmoid(logit) > threshold;
  }
  return skips;
}
