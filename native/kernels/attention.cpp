#include "kernels/attention.h"

#include <cstring>

namespace {

// The queries that share one reading of a key head's cells.
constexpr int kTileQueries = 60;

// As ggml_flash_attn_ext writes them.
struct Parameters {
  float scale, slopeBias, softCap;
};

Parameters parametersOf(const ggml_tensor* node) {
  Parameters parameters;
  std::memcpy(&parameters, node->op_params, sizeof parameters);
  return parameters;
}

template <typename Value>
AttentionTile::Vectors<Value> vectorsOf(const ggml_tensor* tensor, int axis = 1, int headAxis = 2) {
  return {static_cast<Value*>(tensor->data), tensor->nb[axis] / sizeof(Value), tensor->nb[headAxis] / sizeof(Value)};
}

template <typename Value>
void advance(AttentionTile::Vectors<Value>& vectors, int index, int head) {
  vectors.data += index * vectors.stride + head * vectors.headStride;
}

}  // namespace

bool AttentionJob::covers(const InstructionSet& set, const ggml_tensor* node) {
  if (node->op != GGML_OP_FLASH_ATTN_EXT) return false;
  const ggml_tensor *queries = node->src[0], *keys = node->src[1], *values = node->src[2], *mask = node->src[3];
  const auto suits = [&](const ggml_tensor* cache) {
    return cache->type == GGML_TYPE_F16 && cache->nb[0] == sizeof(Half) && cache->ne[0] % set.floatLanes == 0 &&
           cache->ne[0] <= AttentionTile::kLargestHead && cache->ne[2] == keys->ne[2];
  };
  const Parameters parameters = parametersOf(node);
  return suits(keys) && suits(values) && queries->type == GGML_TYPE_F32 && queries->nb[0] == sizeof(float) &&
         queries->ne[3] == 1 && queries->ne[2] / keys->ne[2] <= kTileQueries && (!mask || mask->ne[2] == 1) &&
         parameters.slopeBias == 0 && parameters.softCap == 0;
}

AttentionJob::AttentionJob(const InstructionSet& set, const ggml_tensor* node) : set_(set) {
  const ggml_tensor *queries = node->src[0], *keys = node->src[1], *values = node->src[2];
  const ggml_tensor *mask = node->src[3], *sinks = node->src[4];
  whole_ = {.queries = vectorsOf<const float>(queries),
            .keys = vectorsOf<const Half>(keys),
            .values = vectorsOf<const Half>(values),
            .results = vectorsOf<float>(node, 2, 1),
            .mask = mask ? static_cast<const Half*>(mask->data) : nullptr,
            .maskStride = mask ? mask->nb[1] / sizeof(Half) : 0,
            .sinks = sinks ? static_cast<const float*>(sinks->data) : nullptr,
            .tokens = int(queries->ne[1]),
            .cells = int(keys->ne[1]),
            .keyHeads = int(keys->ne[2]),
            .queriesPerKey = int(queries->ne[2] / keys->ne[2]),
            .keySize = int(keys->ne[0]),
            .valueSize = int(values->ne[0]),
            .scale = parametersOf(node).scale};
}

void AttentionJob::run(int thread, int threads) {
  // Neighbouring heads are neighbours in memory, so a tile takes several while there are tiles enough for all threads.
  const int mostTokens = std::min(whole_.tokens, kTileQueries / whole_.queriesPerKey);
  const int heads = std::clamp(whole_.keyHeads / (2 * threads), 1, 2 * kTileQueries / (mostTokens * whole_.queriesPerKey));
  const int64_t headTiles = divideUp(whole_.keyHeads, heads);
  const int tokens = int(std::min<int64_t>(mostTokens, divideUp(whole_.tokens, divideUp(threads, headTiles))));
  const int64_t tokenTiles = divideUp(whole_.tokens, tokens);
  tiles_.run(headTiles * tokenTiles, thread, threads, [&](int64_t item) {
    const int token = int(item % tokenTiles) * tokens, keyHead = int(item / tokenTiles) * heads;
    const int head = keyHead * whole_.queriesPerKey;
    AttentionTile tile = whole_;
    tile.tokens = std::min(tokens, whole_.tokens - token);
    tile.keyHeads = std::min(heads, whole_.keyHeads - keyHead);
    advance(tile.queries, token, head);
    advance(tile.results, token, head);
    advance(tile.keys, 0, keyHead);
    advance(tile.values, 0, keyHead);
    if (tile.mask) tile.mask += token * tile.maskStride;
    if (tile.sinks) tile.sinks += head;
    set_.attend(tile);
  });
}
