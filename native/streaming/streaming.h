// Weights that llama.cpp does not hold, brought to it just before the node that needs them.
#pragma once
#include <atomic>
#include <string>
#include <vector>

#include "graph_hooks.h"
#include "streaming/unloaded_weights.h"

struct WeightSource {
  std::string name, file;
  uint64_t offset;
};

struct StreamedLayer {
  std::vector<WeightSource> weights;
  // T5's encoder runs once for a prompt, so reading ahead never comes round to it again.
  bool isEncoder;
};

struct StreamingOptions {
  // Matches exactly the names in `layers`.
  std::string pattern;
  // In the order in which they run.
  std::vector<StreamedLayer> layers;
  bool directReads;
};

// Adds the hooks that feed these tensors. Returns whether the files are read past the page cache.
bool startStreaming(const StreamingOptions& options, const TensorsByName& tensors, const std::atomic<bool>& cancelled,
                    GraphHooks& hooks);
