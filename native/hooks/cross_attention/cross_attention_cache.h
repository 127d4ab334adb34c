// llama.cpp projects T5's whole encoder output to keys and values again for every decoded token, which is most of
// a decoder pass. They depend on the prompt alone, so they are kept.
#pragma once
#include <string_view>
#include <unordered_map>

#include "hooks/graph_hooks.h"

class CrossAttentionCache : public GraphHook {
 public:
  Action before(ggml_tensor* node, Pass& pass) override {
    if (pass.isEncoder) results_.clear();
    if (node->op != GGML_OP_MUL_MAT) return Continue;
    const std::string_view weight = node->src[0]->name;
    if (!weight.ends_with("cross_attn_k.weight") && !weight.ends_with("cross_attn_v.weight")) return Continue;
    return results_.contains(node->src[0]) ? Replace : Pause;
  }

  void after(ggml_tensor* node) override {
    auto [entry, isNew] = results_.try_emplace(node->src[0], lib::ggml_nbytes(node));
    auto& bytes = entry->second;
    if (isNew) lib::ggml_backend_tensor_get(node, bytes.data(), 0, bytes.size());
    else lib::ggml_backend_tensor_set(node, bytes.data(), 0, bytes.size());
  }

  void endPass(bool completed) override {
    if (!completed) results_.clear();
  }

 private:
  std::unordered_map<const ggml_tensor*, std::vector<uint8_t>> results_;
};
