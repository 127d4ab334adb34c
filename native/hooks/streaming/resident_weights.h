// The layers of a streamed model that stay in RAM. llama.cpp's loader would take each through two fresh buffers on
// one thread. Here they are read in parallel straight to their place, and repacked there.
#pragma once
#include <optional>

#include "hooks/streaming/weight.h"

// A hook only so that it lives as long as the others.
class ResidentWeights : public GraphHook {
 public:
  ResidentWeights(WeightLayers layers, bool repack, const std::atomic<bool>& cancelled) {
    size_t bytes = 0;
    for (const auto& layer : layers) {
      for (const Weight& weight : layer) bytes += weight.extent.blockBytes();
    }
    uint8_t* next = memory_.emplace(bytes, Pages::Dense).data();

    ReadPool pool;
    std::vector<ReadPool::Job> jobs;
    for (auto& layer : layers) {
      for (Weight& weight : layer) {
        const MatrixShape shape{weight.tensor->type, weight.tensor->ne[0], weight.tensor->ne[1]};
        weight.repacked = repack && weight.tensor->ne[2] == 1 && canRepack(shape);
        uint8_t* data = next + weight.extent.lead();
        buffers_.attach(weight, data);
        const auto finish = [weight, shape, data] {
          if (weight.repacked) repackInPlace(shape, data, weight.extent.bytes);
        };
        jobs.push_back(pool.read(weight.extent, next, finish));
        next += weight.extent.blockBytes();
      }
    }
    Pass loading{cancelled, false, {}};
    for (const auto& job : jobs) {
      if (cancelled) throw cancellation();
      pool.wait(job, loading);
    }
  }

 private:
  CpuBuffers buffers_;
  std::optional<Pages> memory_;
};
