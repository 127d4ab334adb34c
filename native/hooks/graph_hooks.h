// Lets code step in between the nodes of llama.cpp's compute graph, whatever the architecture.
#pragma once
#include <atomic>
#include <exception>
#include <memory>
#include <vector>

#include "llama/library.h"

struct PassCost {
  // Time for which compute stood still for want of weights.
  double waitMs = 0;
  uint64_t bytesRead = 0;
  // How often the graph paused, which on a GPU is a wait for the device, and the weights that were sent there.
  uint64_t pauses = 0, bytesUploaded = 0;
};

enum class Fate { Run, Undecided, Skip };

// By layer, for this pass and as far as is known for the next. A layer that is not listed runs.
struct LayerFates {
  std::vector<Fate> now, next;
};

struct Pass {
  const std::atomic<bool>& cancelled;
  bool isEncoder;
  PassCost cost;
  LayerFates fates = {};
};

class GraphHook {
 public:
  enum Action {
    Continue,
    // Compute up to and including this node before showing the next one.
    Pause,
    // The same, but leave this node's result to `after`.
    Replace,
    // Do not compute this node, nor show it to the other hooks.
    Skip,
  };

  virtual ~GraphHook() = default;
  // Sees each node in order. Nodes since the last pause have not been computed yet.
  virtual Action before(ggml_tensor*, Pass&) { return Continue; }
  virtual void after(ggml_tensor*) {}
  // May throw, which makes the pass fail.
  virtual void endPass(bool /* completed */) {}
};

class GraphHooks {
 public:
  void add(std::unique_ptr<GraphHook> hook) { hooks_.push_back(std::move(hook)); }
  void install(llama_context_params& params);

  void beginPass(Pass& pass);
  // Throws whatever a hook threw during the pass.
  void endPass(bool completed);

 private:
  bool before(ggml_tensor* node);
  void skip(ggml_tensor* node);

  std::vector<std::unique_ptr<GraphHook>> hooks_;
  Pass* pass_ = nullptr;
  GraphHook* pausedBy_ = nullptr;
  std::exception_ptr failure_;
  std::vector<ggml_tensor*> skipped_;
};
