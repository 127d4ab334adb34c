// Copies one node's values out of a pass, and leaves the rest of that pass undone.
#pragma once
#include <string>
#include <utility>

#include "hooks/graph_hooks.h"
#include "platform/failure.h"

class StateTap : public GraphHook {
 public:
  // An empty name lets the pass run whole.
  void begin(std::string name) {
    name_ = std::move(name);
    reached_ = false;
    values_.clear();
  }

  std::vector<float> take() {
    if (!name_.empty() && values_.empty()) throw Failure("model-unsupported", "The model has no state named " + name_ + ".");
    return std::move(values_);
  }

  Action before(ggml_tensor* node, Pass&) override {
    if (reached_) return Skip;
    reached_ = !name_.empty() && name_ == node->name;
    return reached_ ? Pause : Continue;
  }

  void after(ggml_tensor* node) override {
    values_.resize(lib::ggml_nbytes(node) / sizeof(float));
    lib::ggml_backend_tensor_get(node, values_.data(), 0, lib::ggml_nbytes(node));
  }

 private:
  std::string name_;
  bool reached_ = false;
  std::vector<float> values_;
};
