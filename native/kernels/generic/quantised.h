// A strip of a quantised matrix times rounded inputs. A few inputs meet each block as it is unpacked. For more, a span
// is unpacked once to bytes. Both add in the same order, so an input's result does not depend on its batch.
#pragma once
#include "kernels/generic/formats.h"

namespace {

// Vectors of rows in a strip.
constexpr int kStripVectors = 2;

// One block of R vectors of rows, times T inputs.
template <typename V, typename F, int R, int T>
struct BlockSums {
  using Ints = typename V::Ints;
  using Floats = typename V::Floats;

  const Header<V, F::kGroups>* headers;
  const RoundedSpan* const* inputs;
  // Within the span.
  int block;
  typename V::Total totals[R][T] = {};

  static INLINE void each(const auto& body) {
    unroll<R * T>([&](auto at) INLINED { body(at % R, at / R); });
  }

  INLINE void add(int group, const auto& quadAt) {
    constexpr int kRun = V::kHasNarrowSums ? F::kNarrowSteps : F::kSteps;
    const int place = block * F::kGroups + group;
    unroll<F::kSteps / kRun>([&](auto run) INLINED {
      constexpr int kFirstStep = run * kRun;
      Ints sums[R][T];
      each([&](int r, int t) INLINED {
        if constexpr (F::kFirstStart < 0) sums[r][t] = V::ints(0);
        else sums[r][t] = V::ints(inputs[t]->starts[F::kFirstStart + place]);
      });
      unroll<kRun>([&](auto next) INLINED {
        constexpr int kStep = kFirstStep + next;
        Ints quads[R];
        unroll<R>([&](auto r) INLINED { quads[r] = quadAt(r, std::integral_constant<int, kStep>()); });
        each([&](int r, int t) INLINED {
          const int8_t* sixteen = inputs[t]->values + 4 * F::kSteps * place + kStep / 4 * 16;
          if constexpr (F::kIsSigned) sums[r][t] = V::template dotSigned<kStep % 4>(sums[r][t], quads[r], sixteen);
          else sums[r][t] = V::template dot<kStep % 4>(sums[r][t], quads[r], sixteen);
          if constexpr (kStep > kFirstStep || F::kFirstStart >= 0) V::pin(sums[r][t]);
        });
      });
      each([&](int r, int t) INLINED {
        if constexpr (F::kGroups > 1) totals[r][t] = V::addScaled(totals[r][t], sums[r][t], headers[r].groups[group]);
        else totals[r][t] = V::total(F::kIsSigned ? sums[r][t] : V::widen(sums[r][t]));
      });
    });
  }

  INLINE void finish(Floats (*results)[kStripVectors], int firstVector) const {
    each([&](int r, int t) INLINED {
      Floats& result = results[t][firstVector + r];
      Floats sum = V::multiply(V::toFloats(totals[r][t]), headers[r].scale);
      if constexpr (F::kHasOffsets) {
        Ints offsets = V::ints(0);
        unroll<4>([&](auto pair) INLINED {
          offsets = V::addPairs(offsets, headers[r].offsets[pair], V::ints(bitsAt<int32_t>(inputs[t]->sums + 2 * pair)));
        });
        sum = V::lessProduct(sum, V::toFloats(offsets), headers[r].offsetScale);
      }
      result = V::addProduct(result, sum, V::floats(inputs[t]->scales[block]));
    });
  }
};

template <typename V, typename F>
struct QuantisedProduct {
  using Results = typename V::Floats (*)[kStripVectors];
  static constexpr int kSpanBlocks = kSpan / F::kValues;

  struct Unpacked {
    Header<V, F::kGroups> headers[kStripVectors];
    typename V::Ints quads[F::kGroups][F::kSteps][kStripVectors];
  };

  static INLINE Rows<V> rowsOf(const Strip& strip, int vector, int vectorsAhead) {
    const size_t bytes = V::kLanes * strip.rowBytes;
    return {strip.rows + vector * bytes, strip.rowBytes, strip.rows + (vector + vectorsAhead) * bytes};
  }

  template <int T>
  static INLINE void spansOf(const Strip& strip, int first, int64_t span, const RoundedSpan* (&spans)[T]) {
    unroll<T>([&](auto t) INLINED {
      spans[t] = static_cast<const RoundedSpan*>(strip.inputs[first + t]) + span * strip.spanStride;
    });
  }

  template <int T>
  static void directly(const Strip& strip, Results results) {
    for (int vector = 0; vector < kStripVectors; vector++) {
      Rows<V> rows = rowsOf(strip, vector, 1);
      for (size_t block = 0; block < size_t(strip.length / F::kValues); block++, rows = rows.from(F::kBytes)) {
        const RoundedSpan* spans[T];
        spansOf(strip, 0, block / kSpanBlocks, spans);
        Header<V, F::kGroups> header;
        F::header(rows, header);
        BlockSums<V, F, 1, T> sums{&header, spans, int(block % kSpanBlocks)};
        F::weights(rows, [&](int group, const auto& quadAt) INLINED {
          sums.add(group, [&](int, auto step) INLINED { return quadAt(step); });
        });
        sums.finish(results, vector);
      }
    }
  }

  static void unpack(const Strip& strip, int64_t block, Unpacked& into) {
    for (int vector = 0; vector < kStripVectors; vector++) {
      const Rows<V> rows = rowsOf(strip, vector, kStripVectors).from(block * F::kBytes);
      F::header(rows, into.headers[vector]);
      F::weights(rows, [&](int group, const auto& quadAt) INLINED {
        unroll<F::kSteps>([&](auto step) INLINED { into.quads[group][step][vector] = quadAt(step); });
      });
    }
  }

  template <int T>
  static void tile(const Unpacked* blocks, int count, const RoundedSpan* const (&spans)[T], Results results) {
    for (int block = 0; block < count; block++) {
      BlockSums<V, F, kStripVectors, T> sums{blocks[block].headers, spans, block};
      for (int group = 0; group < F::kGroups; group++) {
        sums.add(group, [&](int r, int step) INLINED { return blocks[block].quads[group][step][r]; });
      }
      sums.finish(results, 0);
    }
  }

  static void unpacked(const Strip& strip, Results results) {
    Unpacked blocks[kSpanBlocks];
    for (int64_t span = 0; span * kSpan < strip.length; span++) {
      const int count = int(lesser<int64_t>(kSpan, strip.length - span * kSpan) / F::kValues);
      for (int block = 0; block < count; block++) unpack(strip, span * kSpanBlocks + block, blocks[block]);
      for (int first = 0; first < strip.inputCount; first += V::kTileInputs) {
        withCount<V::kTileInputs>(strip.inputCount - first, [&](auto inputs) INLINED {
          const RoundedSpan* spans[inputs()];
          spansOf(strip, first, span, spans);
          tile(blocks, count, spans, results + first);
        });
      }
    }
  }

  static void multiply(const Strip& strip) {
    typename V::Floats results[Strip::kMostInputs][kStripVectors];
    std::memset(results, 0, strip.inputCount * sizeof results[0]);
    if (strip.inputCount > V::kDirectInputs) unpacked(strip, results);
    else withCount<V::kDirectInputs>(strip.inputCount, [&](auto inputs) { directly<inputs()>(strip, results); });
    for (int input = 0; input < strip.inputCount; input++) {
      const auto* from = reinterpret_cast<const float*>(results[input]) + strip.firstWanted;
      float* to = strip.results[input] + strip.resultOffset + strip.firstWanted;
      if (strip.firstWanted == 0) std::memcpy(to, from, sizeof results[0]);
      else std::memcpy(to, from, (strip.endWanted - strip.firstWanted) * sizeof(float));
    }
  }
};

}  // namespace
