// Attention over an F16 cache, a block of cells at a time with a running softmax, so that no table of scores is kept.
// Cells that the mask hides from a whole tile are not read.
#pragma once
#include "kernels/generic/floats.h"

namespace {

// For x up to 0, to six digits, and exactly 0 far below.
template <typename V>
INLINE typename V::Floats exponential(typename V::Floats x) {
  const auto power = V::larger(V::multiply(x, V::floats(1.44269504f)), V::floats(-127));
  // The low bits of this are the nearest whole power, with the exponent's bias.
  const auto shifted = V::add(power, V::floats(12582912.0f + 127));
  const auto part = V::subtract(power, V::subtract(shifted, V::floats(12582912.0f + 127)));
  auto series = V::floats(1.54035304e-4f);
  constexpr float kTerms[] = {1.33335581e-3f, 9.61812911e-3f, 5.55041087e-2f, 0.240226507f, 0.693147181f, 1};
  unroll<6>([&](auto term) INLINED { series = V::addProduct(V::floats(kTerms[term]), series, part); });
  return V::multiply(series, V::lowBitsAsExponent(shifted));
}

template <typename V>
class Attention {
  using Floats = typename V::Floats;
  static constexpr int kCells = 32, kVectors = kCells / V::kLanes;
  static constexpr Half kHidden = 0xfc00;

 public:
  static void attend(const AttentionTile& tile) { Attention(tile).run(); }

 private:
  struct Query {
    const float* input;
    float* result;
    int token;
    // The highest score so far, and the sum of the weights, which are relative to it.
    float peak, total;
  };

  explicit Attention(const AttentionTile& tile) : tile_(tile), perKeyHead_(tile.tokens * tile.queriesPerKey) {}

  void run() {
    for (int at = 0; at < tile_.keyHeads * perKeyHead_; at++) {
      const int token = at % perKeyHead_ / tile_.queriesPerKey;
      const int head = at / perKeyHead_ * tile_.queriesPerKey + at % tile_.queriesPerKey;
      queries_[at] = {vectorOf(tile_.queries, token, head), vectorOf(tile_.results, token, head), token,
                      tile_.sinks ? tile_.sinks[head] : -1e30f, tile_.sinks ? 1.0f : 0.0f};
      std::memset(queries_[at].result, 0, tile_.valueSize * sizeof(float));
    }
    for (firstCell_ = 0; firstCell_ < tile_.cells; firstCell_ += kCells) {
      const int cells = findSeen();
      ahead_ = {};
      for (int head = 0; cells > 0 && head < tile_.keyHeads; head++) attendBlock(head, cells);
    }
    for (int at = 0; at < tile_.keyHeads * perKeyHead_; at++) {
      const Query& query = queries_[at];
      const float inverse = query.total > 0 ? 1 / query.total : 0;
      for (int value = 0; value < tile_.valueSize; value++) query.result[value] *= inverse;
    }
  }

  template <typename Value>
  static INLINE Value* vectorOf(const AttentionTile::Vectors<Value>& vectors, int index, int head) {
    return vectors.data + index * vectors.stride + head * vectors.headStride;
  }

  const Half* maskOf(int token) const { return tile_.mask + token * tile_.maskStride + firstCell_; }

  // How far into this block each token sees, and the furthest.
  int findSeen() {
    int furthest = 0;
    for (int token = 0; token < tile_.tokens; token++) {
      int cells = lesser(kCells, tile_.cells - firstCell_);
      if (tile_.mask) {
        const Half* mask = maskOf(token);
        while (cells >= 4 && bitsAt<uint64_t>(mask + cells - 4) == kHidden * 0x0001000100010001ull) cells -= 4;
        while (cells > 0 && mask[cells - 1] == kHidden) cells--;
      }
      seen_[token] = cells;
      furthest = greater(furthest, cells);
    }
    return furthest;
  }

  struct Cells {
    const Half* data;
    size_t stride;
  };

  // A head's cells lie a power of two apart, and push each other out of the CPU's cache. If they will be read more than
  // once, they are copied side by side.
  Cells cellsOf(const AttentionTile::Vectors<const Half>& from, int size, int head, int cells, Half* copy) const {
    if (perKeyHead_ <= V::kFloatInputs) return {vectorOf(from, firstCell_, head), from.stride};
    for (int cell = 0; cell < cells; cell++) {
      const Half* vector = vectorOf(from, firstCell_ + cell, head);
      for (int at = 0; at < size; at += V::kLanes) std::memcpy(copy + cell * size + at, vector + at, V::kLanes * sizeof(Half));
    }
    return {copy, size_t(size)};
  }

  // Fetches four more vectors of the next block, in the order in which they lie in memory.
  INLINE void fetchAhead() {
    for (int count = 0; count < 4 && ahead_.cell < kCells; count++) {
      const auto fetch = [&](const Half* vector, int size) INLINED {
        for (int at = 0; at < size; at += 32) V::prefetch(reinterpret_cast<const char*>(vector + at));
      };
      fetch(vectorOf(tile_.keys, firstCell_ + kCells + ahead_.cell, ahead_.head), tile_.keySize);
      fetch(vectorOf(tile_.values, firstCell_ + kCells + ahead_.cell, ahead_.head), tile_.valueSize);
      if (++ahead_.head == tile_.keyHeads) ahead_ = {ahead_.cell + 1, 0};
    }
  }

  void attendBlock(int head, int cells) {
    keys_ = cellsOf(tile_.keys, tile_.keySize, head, cells, copies_[0]);
    values_ = cellsOf(tile_.values, tile_.valueSize, head, cells, copies_[1]);
    for (int first = 0; first < perKeyHead_; first += V::kFloatInputs) {
      Query* queries = queries_ + head * perKeyHead_ + first;
      withCount<V::kFloatInputs>(perKeyHead_ - first, [&](auto count) { this->template attendWith<count()>(queries); });
    }
  }

  template <int T>
  void attendWith(Query* queries) {
    int cells = 0;
    const float* inputs[T];
    for (int t = 0; t < T; t++) {
      cells = greater(cells, seen_[queries[t].token]);
      inputs[t] = queries[t].input;
    }
    if (cells == 0) return;
    alignas(64) float weights[T][kCells];
    unroll<T * kVectors>([&](auto at) INLINED { V::store(weights[at / kVectors] + at % kVectors * V::kLanes, V::floats(0)); });
    for (int cell = 0; cell < cells; cell += 4) {
      const Half* keys[4];
      float* scores[T];
      unroll<4>([&](auto r) INLINED { keys[r] = keys_.data + lesser(cell + r, cells - 1) * keys_.stride; });
      unroll<T>([&](auto t) INLINED { scores[t] = weights[t] + cell; });
      fetchAhead();
      dotFourRows<V, T>(keys, inputs, tile_.keySize, scores);
    }
    for (int t = 0; t < T; t++) weigh(queries[t], weights[t]);
    int at = 0;
    for (; at + 4 * V::kLanes <= tile_.valueSize; at += 4 * V::kLanes) addValues<T, 4>(queries, weights, cells, at);
    for (; at < tile_.valueSize; at += V::kLanes) addValues<T, 1>(queries, weights, cells, at);
  }

  // Turns scores into weights, and rescales what the query has gathered if its peak has risen.
  void weigh(Query& query, float* scores) const {
    const int cells = lesser(kCells, tile_.cells - firstCell_);
    Half padded[kCells];
    const Half* mask = tile_.mask && cells == kCells ? maskOf(query.token) : padded;
    for (int cell = 0; mask == padded && cell < kCells; cell++) {
      padded[cell] = cell >= cells ? kHidden : tile_.mask ? maskOf(query.token)[cell] : 0;
    }
    Floats masked[kVectors], peaks = V::floats(query.peak), total = V::floats(0);
    unroll<kVectors>([&](auto v) INLINED {
      masked[v] = V::addProduct(V::load(mask + v * V::kLanes), V::load(scores + v * V::kLanes), V::floats(tile_.scale));
      peaks = V::larger(peaks, masked[v]);
    });
    const float peak = V::largest(peaks);
    if (peak > query.peak) {
      const Floats fade = exponential<V>(V::floats(query.peak - peak));
      for (int at = 0; at < tile_.valueSize; at += V::kLanes) {
        V::store(query.result + at, V::multiply(V::load(query.result + at), fade));
      }
      query.total *= V::largest(fade);
      query.peak = peak;
    }
    unroll<kVectors>([&](auto v) INLINED {
      const Floats weights = exponential<V>(V::subtract(masked[v], V::floats(peak)));
      V::store(scores + v * V::kLanes, weights);
      total = V::add(total, weights);
    });
    query.total += V::sum(total);
  }

  template <int T, int Width>
  INLINE void addValues(const Query* queries, const float (&weights)[T][kCells], int cells, int at) const {
    Floats sums[T * Width];
    const auto placeOf = [&](int index) INLINED { return queries[index / Width].result + at + index % Width * V::kLanes; };
    unroll<T * Width>([&](auto index) INLINED { sums[index] = V::load(placeOf(index)); });
    const Half* values = values_.data + at;
    for (int cell = 0; cell < cells; cell++, values += values_.stride) {
      unroll<T * Width>([&](auto next) INLINED {
        constexpr int t = next % T, v = next / T;
        sums[t * Width + v] = V::addProduct(sums[t * Width + v], V::floats(weights[t][cell]), V::load(values + v * V::kLanes));
      });
    }
    unroll<T * Width>([&](auto index) INLINED { V::store(placeOf(index), sums[index]); });
  }

  const AttentionTile tile_;
  const int perKeyHead_;
  int firstCell_ = 0;
  int seen_[AttentionTile::kMostQueries];
  Query queries_[AttentionTile::kMostQueries];
  struct {
    int cell, head;
  } ahead_;
  Cells keys_, values_;
  alignas(64) Half copies_[2][kCells * AttentionTile::kLargestHead];
};

}  // namespace
