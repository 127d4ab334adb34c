#include "streaming/streaming.h"

#include <algorithm>
#include <map>

#include "streaming/layer_stream.h"

bool startStreaming(const StreamingOptions& options, const TensorsByName& tensors, const std::atomic<bool>&,
                    GraphHooks& hooks) {
  std::map<std::string, std::shared_ptr<DirectFile>> files;
  std::vector<std::vector<Weight>> layers;
  size_t encoderLayers = 0;
  for (const StreamedLayer& layer : options.layers) {
    std::vector<Weight> weights;
    for (const WeightSource& source : layer.weights) {
      // llama.cpp leaves out tensors that it has no use for.
      const auto found = tensors.find(source.name);
      if (found == tensors.end()) continue;
      auto& file = files[source.file];
      if (!file) file = std::make_shared<DirectFile>(source.file, options.directReads);
      weights.push_back({found->second, {file, source.offset, lib::ggml_nbytes(found->second)}});
    }
    if (weights.empty()) continue;
    layers.push_back(std::move(weights));
    encoderLayers += layer.isEncoder;
  }
  const size_t loopStart = encoderLayers < layers.size() ? encoderLayers : 0;
  if (!layers.empty()) hooks.add(std::make_unique<LayerStream>(std::move(layers), loopStart));
  return std::all_of(files.begin(), files.end(), [](const auto& entry) { return entry.second->isDirect(); });
}
