// MUL_MAT, and MUL_MAT_ID, in which a router has chosen each input's matrix.
#pragma once
#include <memory>
#include <vector>

#include "kernels/expert_source.h"
#include "kernels/instruction_set.h"
#include "kernels/job.h"

// Products run one after another, so one buffer serves a graph, and those with the same inputs round them once.
struct RoundedInputs {
  const ggml_tensor* source = nullptr;
  decltype(MatrixKernel::round) round = nullptr;
  // The most that any product needs. Its owner allocates them before the first runs.
  size_t count = 0;
  std::unique_ptr<RoundedSpan[]> spans;
};

class Product : public Job {
 public:
  static bool covers(const InstructionSet& set, ggml_type type, int64_t columns, int64_t rows);
  static bool covers(const InstructionSet& set, const ggml_tensor* node);

  // Products must be made in the order in which they run.
  Product(const InstructionSet& set, const ggml_tensor* node, RoundedInputs& rounded, ExpertSource* experts = nullptr);
  void run(int thread, int threads) override;

 private:
  // A matrix, and a range of `inputs_` and `results_`.
  struct Part {
    int64_t matrix, first;
    int count;
  };

  const float* inputAt(int64_t index) const;
  void listParts();
  void multiply(const Part& part, int64_t row) const;
  void multiplyAll(SharedWork& work, size_t first, size_t end, int thread, int threads) const;

  const ggml_tensor *node_, *matrix_, *source_, *choices_;
  const MatrixKernel kernel_;
  const int stripRows_;
  const int64_t inputCount_;
  const RoundedInputs& rounded_;
  ExpertSource* experts_;
  bool rounds_ = false;

  struct Use {
    int64_t matrix, input, result;
  };
  std::vector<Use> uses_;
  std::vector<const void*> inputs_;
  std::vector<float*> results_;
  std::vector<Part> parts_;
  // The parts whose matrices are in hand come first.
  size_t partsInHand_ = 0;
  SharedWork preparing_, inHand_, arriving_;
};
