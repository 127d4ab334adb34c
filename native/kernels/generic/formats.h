// Reads each quantised type from the file's own layout, one block of V::kLanes rows at a time.
//
// A block has groups of weights that share a scale. `weights` calls `use(group, quadAt)` for each, where `quadAt(step)`
// gives four of the group's weights in every row, a byte each.
#pragma once
#include "kernels/generic/unroll.h"

namespace {

template <typename V>
struct Rows {
  const char* data;
  size_t stride;
  // The rows that come next, which are fetched at the pace at which these are read.
  const char* ahead;

  INLINE Rows from(size_t offset) const { return {data + offset, stride, ahead + offset * V::kLanes}; }

  // Sixteen bytes of each row, as four vectors.
  INLINE void read(size_t offset, typename V::Ints* words) const {
    unroll<V::kLanes / 4>([&](auto line) INLINED { V::prefetch(ahead + offset * V::kLanes + 64 * line); });
    V::columns(data + offset, stride, words);
  }
};

// A weight is scale * groups[g] * (byte - zero) - offsetScale * offsets[g].
template <typename V, int Groups>
struct Header {
  typename V::Floats scale, offsetScale;
  typename V::Scale groups[Groups];
  // Two to a lane, in the order of RoundedSpan::sums.
  typename V::Ints offsets[4];
};

template <typename V, int Shift>
INLINE typename V::Ints nibbles(typename V::Ints words) {
  return V::keep(V::template shift<-Shift>(words), 0x0f0f0f0f);
}

template <typename V, int Shift>
INLINE typename V::Ints withHighBits(typename V::Ints low, typename V::Ints high, int32_t mask) {
  return V::either(low, V::keep(V::template shift<4 - Shift>(high), mask));
}

struct Format {
  static constexpr int kValues = kSpan, kGroups = 8, kSteps = 8;
  // How many steps a 16-bit sum holds.
  static constexpr int kNarrowSteps = 8;
  static constexpr bool kHasOffsets = false, kIsSigned = false;
  // Where its groups begin in RoundedSpan::starts, if it has a zero point.
  static constexpr int kFirstStart = -1;
};

template <typename V>
struct Q4K : Format {
  using Ints = typename V::Ints;
  static constexpr int kBytes = 144;
  static constexpr bool kHasOffsets = true;

  // Eight scales and eight offsets of 6 bits. The last four of each keep their top bits above the first four.
  static INLINE void header(const Rows<V>& rows, Header<V, 8>& header) {
    Ints words[4];
    rows.read(0, words);
    header.scale = V::lowHalves(words[0]);
    header.offsetScale = V::lowHalves(V::template shift<-16>(words[0]));
    const Ints scales[] = {V::keep(words[1], 0x3f3f3f3f), withHighBits<V, 6>(nibbles<V, 0>(words[3]), words[1], 0x30303030)};
    const Ints offsets[] = {V::keep(words[2], 0x3f3f3f3f), withHighBits<V, 6>(nibbles<V, 4>(words[3]), words[2], 0x30303030)};
    unroll<8>([&](auto g) INLINED { header.groups[g] = V::template scale<g % 4, false>(scales[g / 4]); });
    unroll<4>([&](auto pair) INLINED {
      header.offsets[pair] = V::keep(V::template shift<-8 * (pair % 2)>(offsets[pair / 2]), 0x00ff00ff);
    });
  }

  static INLINE void weights(const Rows<V>& rows, const auto& use) {
    for (int pair = 0; pair < 4; pair++) {
      Ints words[8];
      rows.read(16 + 32 * pair, words);
      rows.read(32 + 32 * pair, words + 4);
      use(2 * pair, [&](auto step) INLINED { return nibbles<V, 0>(words[step]); });
      use(2 * pair + 1, [&](auto step) INLINED { return nibbles<V, 4>(words[step]); });
    }
  }
};

template <typename V>
struct Q5K : Q4K<V> {
  using Ints = typename V::Ints;
  static constexpr int kBytes = 176, kNarrowSteps = 4;

  static INLINE void weights(const Rows<V>& rows, const auto& use) {
    Ints high[8];
    rows.read(16, high);
    rows.read(32, high + 4);
    for (int pair = 0; pair < 4; pair++) {
      Ints words[8];
      rows.read(48 + 32 * pair, words);
      rows.read(64 + 32 * pair, words + 4);
      unroll<2>([&](auto side) INLINED {
        constexpr int kSide = side;
        use(2 * pair + kSide, [&](auto step) INLINED {
          return withHighBits<V, kSide>(nibbles<V, 4 * kSide>(words[step]), high[step], 0x10101010);
        });
      });
      unroll<8>([&](auto step) INLINED { high[step] = V::template shift<-2>(high[step]); });
    }
  }
};

template <typename V>
struct Q6K : Format {
  using Ints = typename V::Ints;
  // A 16-bit sum may wrap on the way, but with its start it ends within range.
  static constexpr int kBytes = 210, kGroups = 16, kSteps = 4, kNarrowSteps = 4, kFirstStart = 0;

  static INLINE void header(const Rows<V>& rows, Header<V, 16>& header) {
    Ints words[4];
    rows.read(192, words);
    unroll<16>([&](auto g) INLINED { header.groups[g] = V::template scale<g % 4, true>(words[g / 4]); });
    rows.read(kBytes - 16, words);
    header.scale = V::lowHalves(V::template shift<-16>(words[3]));
  }

  static INLINE void weights(const Rows<V>& rows, const auto& use) {
    for (int quarter = 0; quarter < 4; quarter++) {
      const int half = quarter / 2, part = quarter % 2;
      Ints high[4];
      rows.read(128 + 16 * quarter, high);
      unroll<2>([&](auto side) INLINED {
        constexpr int kShift = 2 * side;
        Ints words[4];
        rows.read(64 * half + 16 * (kShift + part), words);
        use(8 * half + kShift + part, [&](auto step) INLINED {
          return withHighBits<V, kShift>(nibbles<V, 0>(words[step]), high[step], 0x30303030);
        });
        use(8 * half + 4 + kShift + part, [&](auto step) INLINED {
          return withHighBits<V, 4 + kShift>(nibbles<V, 4>(words[step]), high[step], 0x30303030);
        });
      });
    }
  }
};

template <typename V>
struct SmallBlock : Format {
  static constexpr int kValues = 32, kGroups = 1;

  static INLINE void header(const Rows<V>& rows, Header<V, 1>& header) {
    typename V::Ints words[4];
    rows.read(0, words);
    header.scale = V::lowHalves(words[0]);
  }
};

template <typename V>
struct Q40 : SmallBlock<V> {
  static constexpr int kBytes = 18, kFirstStart = 0;

  static INLINE void weights(const Rows<V>& rows, const auto& use) {
    typename V::Ints words[4];
    rows.read(2, words);
    use(0, [&](auto step) INLINED { return nibbles<V, step / 4 * 4>(words[step % 4]); });
  }
};

template <typename V>
struct Q80 : SmallBlock<V> {
  static constexpr bool kIsSigned = V::kHasSignedDot;
  static constexpr int kBytes = 34, kFirstStart = kIsSigned ? -1 : 8;

  static INLINE void weights(const Rows<V>& rows, const auto& use) {
    typename V::Ints words[8];
    rows.read(2, words);
    rows.read(18, words + 4);
    use(0, [&](auto step) INLINED {
      if constexpr (kIsSigned) return words[step];
      else return V::flipSigns(words[step]);
    });
  }
};

}  // namespace
