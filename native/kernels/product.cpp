#include "kernels/product.h"

#include <tuple>

namespace {

// The inputs that every row meets before the next ones are taken. They stay in the L2 cache.
constexpr int64_t kPartBytes = 320 << 10;
// Fewer would not repay unpacking the matrix again. Every tile's size divides it.
constexpr int64_t kFewestPartInputs = 60;

char* at(const ggml_tensor* tensor, int64_t row, int64_t plane) {
  return static_cast<char*>(tensor->data) + row * tensor->nb[1] + plane * tensor->nb[2];
}

}  // namespace

bool Product::covers(const InstructionSet& set, ggml_type type, int64_t columns, int64_t rows) {
  const MatrixKernel kernel = set.kernelFor(type);
  return kernel.multiply && columns > 0 && columns % kernel.lengthStep == 0 && (!kernel.round || rows >= set.stripRows);
}

bool Product::covers(const InstructionSet& set, const ggml_tensor* node) {
  if (node->op != GGML_OP_MUL_MAT && node->op != GGML_OP_MUL_MAT_ID) return false;
  // A rotation of a quantised cache, for which llama.cpp has a shortcut.
  if (node->op_params[1] == GGML_HINT_SRC0_IS_HADAMARD) return false;
  const ggml_tensor *matrix = node->src[0], *inputs = node->src[1];
  const size_t floatBytes = matrix->type == GGML_TYPE_F32 ? 4 : matrix->type == GGML_TYPE_F16 ? 2 : 0;
  // `extra` marks a matrix that the backend has laid out in a way of its own.
  return !matrix->extra && (floatBytes == 0 || matrix->nb[0] == floatBytes) && inputs->type == GGML_TYPE_F32 &&
         inputs->nb[0] == sizeof(float) && inputs->ne[3] == 1 && covers(set, matrix->type, matrix->ne[0], matrix->ne[1]);
}

Product::Product(const InstructionSet& set, const ggml_tensor* node, RoundedInputs& rounded, ExpertSource* experts)
    : node_(node), matrix_(node->src[0]), source_(node->src[1]),
      choices_(node->op == GGML_OP_MUL_MAT_ID ? node->src[2] : nullptr), kernel_(set.kernelFor(matrix_->type)),
      stripRows_(set.stripRows), inputCount_(source_->ne[1] * source_->ne[2]), rounded_(rounded), experts_(experts) {
  if (kernel_.round) {
    rounds_ = rounded.source != source_ || rounded.round != kernel_.round;
    rounded.source = source_;
    rounded.round = kernel_.round;
    rounded.count = std::max<size_t>(rounded.count, inputCount_ * divideUp(source_->ne[0], kSpan));
  }
  // Nothing may throw on llama.cpp's threads.
  const int64_t results = node->ne[1] * node->ne[2];
  uses_.reserve(results);
  inputs_.reserve(results);
  results_.reserve(results);
  parts_.reserve(std::min(results, matrix_->ne[2] + results / kFewestPartInputs));
}

const float* Product::inputAt(int64_t index) const {
  return reinterpret_cast<const float*>(at(source_, index % source_->ne[1], index / source_->ne[1]));
}

void Product::listParts() {
  if (experts_) experts_->want(node_);
  for (int64_t plane = 0; plane < node_->ne[2]; plane++) {
    for (int64_t row = 0; row < node_->ne[1]; row++) {
      // Without a router, a plane is a head of attention, and heads may share a matrix.
      const int64_t matrix = choices_ ? *reinterpret_cast<const int32_t*>(at(choices_, plane, 0) + row * choices_->nb[0])
                                      : plane / (node_->ne[2] / matrix_->ne[2]);
      uses_.push_back({matrix, plane * source_->ne[1] + row % source_->ne[1], plane * node_->ne[1] + row});
    }
  }
  const auto inOrder = [](const Use& a, const Use& b) { return std::tie(a.matrix, a.result) < std::tie(b.matrix, b.result); };
  if (choices_) std::sort(uses_.begin(), uses_.end(), inOrder);

  const int64_t length = matrix_->ne[0];
  const int64_t inputBytes = kernel_.round ? divideUp(length, kSpan) * sizeof(RoundedSpan) : length * sizeof(float);
  const int64_t most = kFewestPartInputs * std::clamp<int64_t>(kPartBytes / inputBytes / kFewestPartInputs, 1,
                                                               Strip::kMostInputs / kFewestPartInputs);
  for (const auto& [matrix, input, result] : uses_) {
    if (parts_.empty() || parts_.back().matrix != matrix || parts_.back().count == most) {
      parts_.push_back({matrix, int64_t(inputs_.size()), 0});
    }
    parts_.back().count++;
    inputs_.push_back(kernel_.round ? static_cast<const void*>(&rounded_.spans[input]) : inputAt(input));
    results_.push_back(reinterpret_cast<float*>(at(node_, result % node_->ne[1], result / node_->ne[1])));
  }
  const auto isInHand = [&](const Part& part) { return !experts_ || experts_->hasArrived(matrix_, part.matrix); };
  partsInHand_ = std::partition(parts_.begin(), parts_.end(), isInHand) - parts_.begin();
}

void Product::multiply(const Part& part, int64_t row) const {
  const char* matrix = experts_ ? experts_->matrix(matrix_, part.matrix) : at(matrix_, 0, part.matrix);
  if (!matrix) return;
  // The last strip reaches back over rows that are done, rather than past the matrix's end.
  const int64_t rows = matrix_->ne[1], top = std::max<int64_t>(0, std::min(row, rows - stripRows_));
  kernel_.multiply({matrix + top * matrix_->nb[1], matrix_->nb[1], matrix_->ne[0], int(row - top),
                    int(std::min<int64_t>(stripRows_, rows)), &inputs_[part.first], size_t(inputCount_),
                    &results_[part.first], top, part.count});
}

void Product::multiplyAll(SharedWork& work, size_t first, size_t end, int thread, int threads) const {
  const int64_t strips = divideUp(matrix_->ne[1], stripRows_);
  work.run((end - first) * strips, thread, threads,
           [&](int64_t item) { multiply(parts_[first + item / strips], item % strips * stripRows_); });
}

void Product::run(int thread, int threads) {
  const int64_t steps = 1 + (rounds_ ? inputCount_ : 0);
  preparing_.run(steps, thread, threads, [&](int64_t step) {
    if (step == 0) listParts();
    else kernel_.round(inputAt(step - 1), source_->ne[0], &rounded_.spans[step - 1], inputCount_);
  });
  preparing_.waitFor(steps);
  multiplyAll(inHand_, 0, partsInHand_, thread, threads);
  multiplyAll(arriving_, partsInHand_, parts_.size(), thread, threads);
}
