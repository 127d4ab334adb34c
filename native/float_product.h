// Products with F32 and F16 matrices, for batches. In node-llama-cpp's x86 Linux build, llama.cpp's own kernel
// writes every accumulator to the stack at every step, and runs at little more than half of its speed.
#pragma once
#include "graph_hooks.h"

bool hasFloatKernel();

// Makes the node run our kernel, if it is such a product. It stays so when llama.cpp reuses the graph.
void useFloatKernel(ggml_tensor* node);

class FloatProducts : public GraphHook {
 public:
  Action before(ggml_tensor* node, Pass&) override {
    useFloatKernel(node);
    return Continue;
  }
};
