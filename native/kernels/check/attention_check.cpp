#include "kernels/attention.h"
#include "kernels/check/trial.h"

namespace {

template <typename Value>
void fill(Tensor& tensor, const auto& next) {
  for (int64_t row = 0; row < tensor.ne[1] * tensor.ne[2]; row++) std::generate_n(tensor.row<Value>(row), tensor.ne[0], next);
}

// A token sees a window of the cells, which may be empty, less other branches' cells. Some scores get a bias.
void fillMask(Tensor& mask, Chance& chance) {
  constexpr Half kHidden = 0xfc00;
  for (int token = 0; token < mask.ne[1]; token++) {
    const int end = chance.between(0, int(mask.ne[0])), first = chance.oneIn(3) ? chance.between(0, end) : 0;
    for (int cell = 0; cell < mask.ne[0]; cell++) {
      const bool isSeen = first <= cell && cell < end && !chance.oneIn(5);
      mask.row<Half>(token)[cell] = !isSeen ? kHidden : chance.oneIn(5) ? chance.half() : 0;
    }
  }
}

}  // namespace

void checkAttention(const InstructionSet& set, uint32_t seed) {
  Chance chance(seed);
  const int tokens = seed % 8 == 7 ? chance.between(60, 70) : seed % 8 + 1, cells = chance.between(1, 100);
  const int keyHeads = chance.between(1, tokens < 60 ? 5 : 2), queriesPerKey = chance.between(1, 3), heads = keyHeads * queriesPerKey;
  const auto headSize = [&] { return set.floatLanes * chance.between(1, (tokens < 3 ? 256 : 96) / set.floatLanes); };
  const int keySize = headSize(), valueSize = headSize();
  // A large one makes most weights vanish.
  const float scale = chance.oneIn(4) ? 8 : 0.25f;

  Tensor queries(kF32, keySize, tokens, heads, 4), keys(kF16, keySize, cells, keyHeads, 2), values(kF16, valueSize, cells, keyHeads);
  Tensor mask(kF16, cells, tokens, 1, 2), sinks(kF32, heads, 1), result(kF32, valueSize, heads, tokens);
  for (Tensor* floats : {&queries, &sinks}) fill<float>(*floats, [&] { return chance.fraction(); });
  for (Tensor* halves : {&keys, &values}) fill<Half>(*halves, [&] { return chance.half(); });
  fillMask(mask, chance);
  result.op = GGML_OP_FLASH_ATTN_EXT;
  result.src[0] = &queries, result.src[1] = &keys, result.src[2] = &values;
  result.src[3] = chance.oneIn(5) ? nullptr : &mask;
  result.src[4] = chance.oneIn(3) ? &sinks : nullptr;
  std::memcpy(result.op_params, &scale, sizeof scale);
  if (!AttentionJob::covers(set, &result)) throw std::runtime_error("it is not covered");
  AttentionJob job(set, &result);
  runOn(chance.between(1, 3), job);

  for (int query = 0; query < tokens * heads; query++) {
    const int token = query / heads, head = query % heads, keyHead = head / queriesPerKey;
    double total = result.src[4] ? std::exp(double(sinks.row<float>(0)[head])) : 0;
    std::vector<double> sums(valueSize);
    for (int cell = 0; cell < cells; cell++) {
      double score = 0;
      for (int at = 0; at < keySize; at++) score += queries.row<float>(token, head)[at] * halfAt(keys.row<Half>(cell, keyHead) + at);
      const double weight = std::exp(scale * score + (result.src[3] ? halfAt(mask.row<Half>(token) + cell) : 0));
      total += weight;
      for (int at = 0; at < valueSize; at++) sums[at] += weight * halfAt(values.row<Half>(cell, keyHead) + at);
    }
    for (int at = 0; at < valueSize; at++) expectNear(result.row<float>(head, token)[at], total > 0 ? sums[at] / total : 0, 1e-4);
  }
}
