// The kernels are written once, for any `V`: the vectors and few operations that each file in arch/ defines.
// A 32-bit lane holds four neighbouring weights of one row, so a vector serves several rows and no sum crosses lanes.
#pragma once
#include <cstring>
#include <type_traits>
#include <utility>

#include "kernels/instruction_set.h"

// Sums stay in registers only if all that touches them is inlined.
#if defined(_MSC_VER) && !defined(__clang__)
#define INLINE __forceinline
#define INLINED [[msvc::forceinline]]
#elif defined(__OPTIMIZE__)
#define INLINE inline __attribute__((always_inline))
#define INLINED __attribute__((always_inline))
#else
#define INLINE inline
#define INLINED
#endif

namespace {

template <typename Body, int... Index>
INLINE void unrollOver(const Body& body, std::integer_sequence<int, Index...>) {
  (body(std::integral_constant<int, Index>()), ...);
}

// Calls `body` with each index as a constant.
template <int Count, typename Body>
INLINE void unroll(const Body& body) {
  unrollOver(body, std::make_integer_sequence<int, Count>());
}

// Calls `body` with `count`, from 1 to Most, as a constant.
template <int Most, typename Body>
INLINE void withCount(int count, const Body& body) {
  if constexpr (Most > 1) {
    if (count < Most) return withCount<Most - 1>(count, body);
  }
  body(std::integral_constant<int, Most>());
}

template <typename To>
INLINE To bitsAt(const void* from) {
  To value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename Number>
INLINE Number lesser(Number a, Number b) {
  return a < b ? a : b;
}

template <typename Number>
INLINE Number greater(Number a, Number b) {
  return a > b ? a : b;
}

}  // namespace
