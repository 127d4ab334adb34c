#include "hooks/graph_hooks.h"

#include <utility>

#include "platform/failure.h"

void GraphHooks::install(llama_context_params& params) {
  if (hooks_.empty()) return;
  params.cb_eval_user_data = this;
  params.cb_eval = [](ggml_tensor* node, bool asking, void* data) {
    auto& self = *static_cast<GraphHooks*>(data);
    if (asking) return self.before(node);
    self.pausedBy_->after(node);
    return true;
  };
}

void GraphHooks::beginPass(Pass& pass) { pass_ = &pass; }

bool GraphHooks::before(ggml_tensor* node) {
  pausedBy_ = nullptr;
  // An exception must not cross llama.cpp, and a GPU cannot be aborted: the rest of a failed pass is skipped.
  if (!failure_) {
    try {
      if (pass_->cancelled) throw cancellation();
      for (auto& hook : hooks_) {
        const auto action = hook->before(node, *pass_);
        if (action == GraphHook::Continue) continue;
        if (action == GraphHook::Skip) {
          skip(node);
          return false;
        }
        pausedBy_ = hook.get();
        if (action == GraphHook::Replace) skip(node);
      }
      pass_->cost.pauses += pausedBy_ != nullptr;
      return pausedBy_ != nullptr;
    } catch (...) {
      failure_ = std::current_exception();
    }
  }
  skip(node);
  return false;
}

void GraphHooks::skip(ggml_tensor* node) {
  if (!(node->flags & GGML_TENSOR_FLAG_COMPUTE)) return;
  node->flags &= ~GGML_TENSOR_FLAG_COMPUTE;
  skipped_.push_back(node);
}

void GraphHooks::endPass(bool completed) {
  // llama.cpp reuses graphs.
  for (auto* node : std::exchange(skipped_, {})) node->flags |= GGML_TENSOR_FLAG_COMPUTE;
  for (auto& hook : hooks_) {
    try {
      hook->endPass(completed && !failure_);
    } catch (...) {
      failure_ = std::current_exception();
    }
  }
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}
