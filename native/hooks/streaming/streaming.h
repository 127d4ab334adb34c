// Weights that llama.cpp does not hold, brought to it just before the node that needs them.
#pragma once
#include <atomic>
#include <string>
#include <vector>

#include "hooks/graph_hooks.h"
#include "hooks/streaming/unloaded_weights.h"

struct WeightSource {
  std::string name, file;
  uint64_t offset;
  bool repacked;
};

struct StreamedLayer {
  std::vector<WeightSource> weights;
  // T5's encoder runs once for a prompt, so reading ahead never comes round to it again.
  bool isEncoder;
};

struct Conversion {
  StreamedLayer layer;
  ggml_type type;
};

// Each list is in the order in which its layers run.
struct StreamingOptions {
  // Matches exactly the names below.
  std::string pattern;
  std::vector<Conversion> converted;
  std::vector<StreamedLayer> resident, fromDisk, fromRam, experts;
  // Weights that another model of the same file already holds in RAM.
  std::vector<StreamedLayer> borrowed;
  // `fromDisk` and `converted` go to the GPU, as `fromRam` always does. Experts always compute on the CPU.
  bool toGpu;
  uint64_t expertCacheBytes, ringLayers;
  bool directReads;

  bool any() const { return !converted.empty() || !borrowed.empty() || streams(); }
  bool streams() const { return !fromDisk.empty() || !fromRam.empty() || !experts.empty(); }
};

// Adds the hooks that feed these tensors. Returns whether the files are read past the page cache.
bool startStreaming(const StreamingOptions& options, bool repackResident, const TensorsByName& tensors,
                    const std::atomic<bool>& cancelled, GraphHooks& hooks);
