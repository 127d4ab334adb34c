// Makes an instruction set's kernels from its vectors.
#pragma once
#include "kernels/generic/attend.h"
#include "kernels/generic/quantised.h"
#include "kernels/generic/round.h"

namespace {

template <typename V, template <typename> typename Type>
MatrixKernel quantisedKernel() {
  using F = Type<V>;
  return {QuantisedProduct<V, F>::multiply, F::kValues == kSpan ? roundLargeBlocks<V> : roundSmallBlocks<V>, F::kValues};
}

template <typename V>
MatrixKernel kernelFor(ggml_type type) {
  switch (type) {
    case GGML_TYPE_F32: return {multiplyFloats<V, float>, nullptr, V::kLanes};
    case GGML_TYPE_F16: return {multiplyFloats<V, Half>, nullptr, V::kLanes};
    case GGML_TYPE_Q4_0: return quantisedKernel<V, Q40>();
    case GGML_TYPE_Q8_0: return quantisedKernel<V, Q80>();
    case GGML_TYPE_Q4_K: return quantisedKernel<V, Q4K>();
    case GGML_TYPE_Q5_K: return quantisedKernel<V, Q5K>();
    case GGML_TYPE_Q6_K: return quantisedKernel<V, Q6K>();
    default: return {};
  }
}

// Written to, so that the loops below are not optimised away.
volatile float observed;

template <typename V>
int64_t spin(int64_t rounds) {
  constexpr int kChains = V::kHasNarrowSums ? 8 : 16;
  int8_t input[16];
  std::memset(input, int(observed) & 1, sizeof input);
  typename V::Ints sums[kChains] = {}, weights = V::ints(int(rounds));
  for (int64_t round = 0; round < rounds; round++) {
    unroll<kChains>([&](auto chain) INLINED {
      V::pin(weights);
      sums[chain] = V::template dot<0>(sums[chain], weights, input);
      V::pin(sums[chain]);
    });
  }
  return rounds * kChains * 4 * V::kLanes;
}

template <typename V>
void read(const char* data, size_t bytes) {
  // One stream does not keep every CPU's memory busy.
  constexpr int kStreams = 4;
  const size_t length = bytes / kStreams / 64 * 64;
  int32_t seen = 0;
  for (size_t at = 0; at < length; at += 64) {
    unroll<kStreams>([&](auto stream) INLINED {
      V::prefetch(data + stream * length + at + 2048);
      seen |= bitsAt<int32_t>(data + stream * length + at);
    });
  }
  observed = float(seen & 1);
}

template <typename V>
constexpr InstructionSet instructionSet(const char* name) {
  return {name, V::kLanes, kStripVectors * V::kLanes, kernelFor<V>, Attention<V>::attend, spin<V>, read<V>};
}

}  // namespace
