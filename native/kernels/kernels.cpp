#include "kernels/kernels.h"

#include <cstring>
#include <deque>
#include <mutex>
#include <unordered_map>
#include <utility>

#include "kernels/attention.h"
#include "kernels/cpu.h"
#include "kernels/product.h"
#include "llama/library.h"
#include "platform/failure.h"

namespace {

const InstructionSet* chosen = nullptr;
ggml_backend_device_i stockDevice;
decltype(ggml_backend_i::graph_compute) stockCompute;

std::mutex sourcesMutex;
std::unordered_map<const ggml_tensor*, ExpertSource*> expertSources;

ExpertSource* expertSourceOf(const ggml_tensor* node) {
  if (node->op != GGML_OP_MUL_MAT_ID) return nullptr;
  std::lock_guard lock(sourcesMutex);
  const auto found = expertSources.find(node->src[0]);
  return found == expertSources.end() ? nullptr : found->second;
}

// While it lives, the node is a custom operation that runs the job. Hooks and llama.cpp itself never see it so.
class Substitution {
 public:
  Substitution(ggml_tensor* node, std::unique_ptr<Job> job) : node_(node), op_(node->op), job_(std::move(job)) {
    const Custom custom{[](ggml_tensor*, int thread, int threads, void* data) { static_cast<Job*>(data)->run(thread, threads); },
                        GGML_N_TASKS_MAX, job_.get()};
    std::memcpy(parameters_, node->op_params, sizeof custom);
    std::memcpy(node->op_params, &custom, sizeof custom);
    node->op = GGML_OP_CUSTOM;
  }
  Substitution(const Substitution&) = delete;
  ~Substitution() {
    node_->op = op_;
    std::memcpy(node_->op_params, parameters_, sizeof parameters_);
  }

 private:
  // As ggml_custom_4d writes it.
  struct Custom {
    ggml_custom_op_t function;
    int tasks;
    void* data;
  };
  ggml_tensor* node_;
  ggml_op op_;
  char parameters_[sizeof(Custom)];
  std::unique_ptr<Job> job_;
};

ggml_status compute(ggml_backend_t backend, ggml_cgraph* graph) try {
  RoundedInputs rounded;
  std::deque<Substitution> substitutions;
  for (int index = 0, count = chosen ? lib::ggml_graph_n_nodes(graph) : 0; index < count; index++) {
    ggml_tensor* node = lib::ggml_graph_node(graph, index);
    if (!(node->flags & GGML_TENSOR_FLAG_COMPUTE) || lib::ggml_is_empty(node)) continue;
    if (Product::covers(*chosen, node)) {
      substitutions.emplace_back(node, std::make_unique<Product>(*chosen, node, rounded, expertSourceOf(node)));
    } else if (AttentionJob::covers(*chosen, node)) {
      substitutions.emplace_back(node, std::make_unique<AttentionJob>(*chosen, node));
    }
  }
  rounded.spans.reset(new RoundedSpan[rounded.count]);
  return stockCompute(backend, graph);
} catch (const std::bad_alloc&) {
  return GGML_STATUS_ALLOC_FAILED;
}

ggml_backend_t startBackend(ggml_backend_dev_t device, const char* parameters) {
  ggml_backend_t backend = stockDevice.init_backend(device, parameters);
  if (backend) stockCompute = std::exchange(backend->iface.graph_compute, compute);
  return backend;
}

// The loader asks this of each layout that the backend has, for a matrix that has no data yet. Ours keep the file's.
bool supports(ggml_backend_dev_t device, const ggml_tensor* node) {
  const bool isOurs = chosen && Product::covers(*chosen, node);
  if (isOurs && !node->src[0]->data && node->src[0]->buffer) {
    const auto* layout = node->src[0]->buffer->buft;
    if (layout->device == device && layout->context) return false;
  }
  return stockDevice.supports_op(device, node);
}

const InstructionSet* choose(const std::string& wanted) {
  std::string names;
  for (const InstructionSet* set : runnableSets()) {
    if (wanted.empty() || wanted == set->name) return set;
    names += std::string(set->name) + ", ";
  }
  if (wanted.empty() || wanted == "none") return nullptr;
  throw Failure("bad-setting", "CARREL_KERNELS is \"" + wanted + "\". This processor can use: " + names + "none.");
}

}  // namespace

const InstructionSet* useKernels(const std::string& wanted) {
  chosen = choose(wanted);
  auto& device = lib::ggml_backend_dev_by_type(GGML_BACKEND_DEVICE_TYPE_CPU)->iface;
  if (device.init_backend == startBackend) return chosen;
  stockDevice = device;
  device.init_backend = startBackend;
  device.supports_op = supports;
  return chosen;
}

const InstructionSet* kernelsInUse() { return chosen; }

void setExpertSource(const ggml_tensor* weight, ExpertSource* source) {
  std::lock_guard lock(sourcesMutex);
  if (source) expertSources[weight] = source;
  else expertSources.erase(weight);
}
