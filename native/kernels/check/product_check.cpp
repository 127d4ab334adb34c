#include "kernels/check/trial.h"
#include "kernels/product.h"

namespace {

// Now and then every byte is an extreme one, which is where narrow sums would overflow.
void fillMatrix(Tensor& matrix, const Type& type, Chance& chance) {
  constexpr uint8_t kExtremes[] = {0x00, 0x7f, 0x80, 0xff};
  for (int64_t row = 0; row < matrix.ne[1] * matrix.ne[2]; row++) {
    const int extreme = chance.oneIn(4) ? kExtremes[chance.between(0, 3)] : -1;
    for (int64_t index = 0; index < matrix.ne[0] / type.values; index++) {
      uint8_t* block = matrix.row<uint8_t>(row) + index * type.bytes;
      for (int at = 0; at < type.bytes; at++) block[at] = uint8_t(extreme >= 0 ? extreme : chance.between(0, 255));
      if (type.type == GGML_TYPE_F32) *reinterpret_cast<float*>(block) = chance.fraction();
      for (const int at : type.halves) {
        if (at >= 0) *reinterpret_cast<Half*>(block + at) = chance.half();
      }
    }
  }
}

// Returns what the inputs round to. No value lies near a tie, so that is the same however the arithmetic is fused.
std::vector<double> fillInputs(Tensor& inputs, const Type& type, Chance& chance) {
  std::vector<double> rounded;
  for (int64_t row = 0; row < inputs.ne[1] * inputs.ne[2]; row++) {
    const int extreme = chance.oneIn(4) ? 127 * chance.between(-1, 1) : 1;
    for (int64_t first = 0; first < inputs.ne[0]; first += type.values) {
      const float step = std::ldexp(1.5f + chance.fraction() / 2, chance.between(-6, 2));
      const int peakAt = type.values > 1 ? chance.between(0, type.values - 1) : -1;
      for (int at = 0; at < type.values; at++) {
        const int whole = extreme != 1 ? extreme : at == peakAt ? (chance.oneIn(2) ? 127 : -127) : chance.between(-126, 126);
        const float lost = extreme == 1 && peakAt >= 0 && at != peakAt ? 0.45f * chance.fraction() : 0;
        inputs.row<float>(row)[first + at] = step * (whole + lost);
        rounded.push_back(step * whole);
      }
    }
  }
  return rounded;
}

}  // namespace

void checkProduct(const InstructionSet& set, const Type& type, uint32_t seed) {
  Chance chance(seed);
  // Every small count has a kernel of its own, and the large ones are cut into parts.
  const int tokens = seed % 16 == 15 ? chance.between(120, 135) : seed % 16 + 1;
  const bool isRouted = chance.oneIn(4), isSmall = tokens < 100;
  const int step = set.kernelFor(type.type).lengthStep, columns = step * chance.between(1, (isSmall ? 800 : 300) / step);
  const int rows = (type.values > 1 ? set.stripRows : 1) + chance.between(0, isSmall ? 40 : 3);
  const int matrices = isRouted || chance.oneIn(4) ? chance.between(2, 3) : 1;
  const int picks = chance.between(1, 2), planes = isRouted ? tokens : matrices * picks;

  Tensor matrix(type, columns, rows, matrices, 4 * chance.between(0, 1));
  Tensor inputs(kF32, columns, isRouted ? chance.between(1, picks) : tokens, planes, 4 * chance.between(0, 3));
  Tensor choices(kF32, picks, tokens, 1, 4);
  fillMatrix(matrix, type, chance);
  const std::vector<double> rounded = fillInputs(inputs, type, chance);
  for (int at = 0; at < picks * tokens; at++) choices.row<int32_t>(at / picks)[at % picks] = chance.between(0, matrices - 1);

  // The second finds its inputs already rounded.
  Tensor results[] = {{kF32, rows, isRouted ? picks : tokens, planes}, {kF32, rows, isRouted ? picks : tokens, planes}};
  RoundedInputs shared;
  std::vector<std::unique_ptr<Product>> products;
  for (Tensor& result : results) {
    result.op = isRouted ? GGML_OP_MUL_MAT_ID : GGML_OP_MUL_MAT;
    result.src[0] = &matrix, result.src[1] = &inputs, result.src[2] = isRouted ? &choices : nullptr;
    if (!Product::covers(set, &result)) throw std::runtime_error("it is not covered");
    products.push_back(std::make_unique<Product>(set, &result, shared));
  }
  shared.spans.reset(new RoundedSpan[shared.count]);
  for (const auto& product : products) runOn(chance.between(1, 3), *product);
  if (results[0].bytes != results[1].bytes) throw std::runtime_error("a second product differs");

  std::vector<Weight> weights;
  for (int at = 0; at < matrices * rows * columns; at++) weights.push_back(weightAt(type, matrix.row<uint8_t>(at / columns), at % columns));
  for (int plane = 0; plane < planes; plane++) {
    for (int at = 0; at < results[0].ne[1]; at++) {
      const int chosen = isRouted ? choices.row<int32_t>(plane)[at] : plane / picks;
      const double* input = &rounded[(plane * inputs.ne[1] + at % inputs.ne[1]) * columns];
      for (int row = 0; row < rows; row++) {
        const Weight* weight = &weights[(chosen * rows + row) * columns];
        double sum = 0, size = 0;
        for (int column = 0; column < columns; column++) {
          sum += weight[column].value * input[column];
          size += weight[column].size * std::abs(input[column]);
        }
        expectNear(results[0].row<float>(at, plane)[row], sum, 2e-6 * size);
      }
    }
  }
}
