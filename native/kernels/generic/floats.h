// Products with F32 and F16 matrices. Here a vector runs along a row.
#pragma once
#include "kernels/generic/unroll.h"

namespace {

// The dot products of four rows with T inputs. Each input's four go to `results[t]`.
template <typename V, int T, typename Weight>
INLINE void dotFourRows(const Weight* const (&rows)[4], const float* const* inputs, int64_t length, float* const* results) {
  typename V::Floats sums[T][4] = {};
  for (int64_t at = 0; at < length; at += V::kLanes) {
    typename V::Floats values[T];
    unroll<T>([&](auto t) INLINED { values[t] = V::load(inputs[t] + at); });
    unroll<4>([&](auto r) INLINED {
      const auto weights = V::load(rows[r] + at);
      unroll<T>([&, row = int(r)](auto t) INLINED { sums[t][row] = V::addProduct(sums[t][row], weights, values[t]); });
    });
  }
  unroll<T>([&](auto t) INLINED { V::storeTotals(results[t], sums[t][0], sums[t][1], sums[t][2], sums[t][3]); });
}

template <typename V, typename Weight>
void multiplyFloats(const Strip& strip) {
  for (int row = strip.firstWanted; row < strip.endWanted; row += 4) {
    // Past the matrix's end, its last row is computed again and thrown away.
    const int height = lesser(4, strip.endWanted - row);
    const Weight* rows[4];
    for (int r = 0; r < 4; r++) {
      rows[r] = reinterpret_cast<const Weight*>(strip.rows + (row + lesser(r, height - 1)) * strip.rowBytes);
    }
    for (int first = 0; first < strip.inputCount; first += V::kFloatInputs) {
      withCount<V::kFloatInputs>(strip.inputCount - first, [&](auto count) {
        constexpr int T = count;
        const float* inputs[T];
        float spare[T][4], *results[T];
        const auto placeOf = [&](int t) { return strip.results[first + t] + strip.resultOffset + row; };
        for (int t = 0; t < T; t++) {
          inputs[t] = static_cast<const float*>(strip.inputs[first + t]);
          results[t] = height == 4 ? placeOf(t) : spare[t];
        }
        dotFourRows<V, T>(rows, inputs, strip.length, results);
        for (int t = 0; height < 4 && t < T; t++) std::memcpy(placeOf(t), spare[t], height * sizeof(float));
      });
    }
  }
}

}  // namespace
