// Our own products with F32, F16 and Q8_0 matrices, for x86 Linux. There, node-llama-cpp's build of llama.cpp's batch
// kernels runs at about half of the speed that the CPU allows, and so makes every node of a tree twice as dear.
#pragma once
#include "graph_hooks.h"

bool hasOwnKernels();

// Makes the node run our kernel, if it is such a product. It stays so when llama.cpp reuses the graph.
void useOwnKernel(ggml_tensor* node);

class OwnKernels : public GraphHook {
 public:
  Action before(ggml_tensor* node, Pass&) override {
    useOwnKernel(node);
    return Continue;
  }
};
