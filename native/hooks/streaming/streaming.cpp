#include "hooks/streaming/streaming.h"

#include <algorithm>

#include "hooks/streaming/converted_weights.h"
#include "hooks/streaming/expert_cache.h"
#include "hooks/streaming/file_watch.h"
#include "hooks/streaming/layer_stream.h"
#include "hooks/streaming/resident_weights.h"

bool startStreaming(const StreamingOptions& options, bool repackResident, const TensorsByName& tensors,
                    const std::atomic<bool>& cancelled, GraphHooks& hooks) {
  std::vector<std::shared_ptr<DirectFile>> files;
  const auto open = [&](const std::string& path) {
    const auto known = std::find_if(files.begin(), files.end(), [&](const auto& file) { return file->path() == path; });
    return known != files.end() ? *known : files.emplace_back(std::make_shared<DirectFile>(path, options.directReads));
  };

  struct Resolved {
    WeightLayers layers;
    size_t encoderLayers = 0;
  };
  const auto resolve = [&](const std::vector<StreamedLayer>& layers) {
    Resolved resolved;
    for (const StreamedLayer& layer : layers) {
      std::vector<Weight> weights;
      for (const WeightSource& source : layer.weights) {
        // llama.cpp leaves out tensors that it has no use for.
        const auto found = tensors.find(source.name);
        if (found == tensors.end()) continue;
        const Extent extent{open(source.file), source.offset, lib::ggml_nbytes(found->second)};
        weights.push_back({found->second, extent, source.repacked});
      }
      if (weights.empty()) continue;
      resolved.layers.push_back(std::move(weights));
      resolved.encoderLayers += layer.isEncoder;
    }
    return resolved;
  };

  const auto stream = [&](const std::vector<StreamedLayer>& sources, LayerStream::Route route) {
    auto [layers, encoderLayers] = resolve(sources);
    const size_t loopStart = encoderLayers < layers.size() ? encoderLayers : 0;
    const size_t ringLayers = route == LayerStream::RamToGpu ? 2 : options.ringLayers;
    if (!layers.empty()) hooks.add(std::make_unique<LayerStream>(std::move(layers), loopStart, route, ringLayers, cancelled));
  };
  for (const auto& [layer, type] : options.converted) {
    for (auto& weights : resolve({layer}).layers) {
      hooks.add(std::make_unique<ConvertedWeights>(std::move(weights), type, options.toGpu, cancelled));
    }
  }
  // Before the resident layers fill the RAM: reads into a ring of small pages are much slower.
  stream(options.fromDisk, options.toGpu ? LayerStream::DiskToGpu : LayerStream::DiskToCpu);
  if (auto resident = resolve(options.resident).layers; !resident.empty()) {
    hooks.add(std::make_unique<ResidentWeights>(std::move(resident), repackResident, cancelled));
  }
  stream(options.fromRam, LayerStream::RamToGpu);
  if (auto experts = resolve(options.experts).layers; !experts.empty()) {
    hooks.add(std::make_unique<ExpertCache>(std::move(experts), options.expertCacheBytes));
  }
  if (options.streams()) hooks.add(std::make_unique<FileWatch>(files));
  return std::all_of(files.begin(), files.end(), [](const auto& file) { return file->isDirect(); });
}
