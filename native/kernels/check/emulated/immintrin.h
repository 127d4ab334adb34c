// Stands in for the compiler's header, so that the AVX-512 kernels can be checked on any processor.
// SIMDe supplies the instructions, but for a few that its older releases lack.
#pragma once
#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE
#include <simde/x86/avx512.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "kernels/check/reference.h"

template <typename Lane, typename Vector>
auto lanesOf(Vector vector) {
  return std::bit_cast<std::array<Lane, 16>>(vector);
}

template <typename Vector>
Vector fromLanes(const auto& laneAt) {
  std::array<decltype(laneAt(0)), 16> lanes;
  for (int lane = 0; lane < 16; lane++) lanes[lane] = laneAt(lane);
  return std::bit_cast<Vector>(lanes);
}

#ifndef _mm512_cvtepi32_epi16
inline __m256i _mm512_cvtepi32_epi16(__m512i a) {
  return fromLanes<__m256i>([&](int lane) { return int16_t(lanesOf<int32_t>(a)[lane]); });
}
#endif
#ifndef _mm512_cvtepi32_ps
inline __m512 _mm512_cvtepi32_ps(__m512i a) {
  return fromLanes<__m512>([&](int lane) { return float(lanesOf<int32_t>(a)[lane]); });
}
#endif
#ifndef _mm512_cvtph_ps
inline __m512 _mm512_cvtph_ps(__m256i a) {
  const auto halves = lanesOf<Half>(a);
  return fromLanes<__m512>([&](int lane) { return float(halfAt(&halves[lane])); });
}
#endif
#ifndef _mm512_srai_epi32
inline __m512i _mm512_srai_epi32(__m512i a, int bits) {
  return fromLanes<__m512i>([&](int lane) { return lanesOf<int32_t>(a)[lane] >> bits; });
}
#endif
#ifndef _mm512_shuffle_f32x4
inline __m512 _mm512_shuffle_f32x4(__m512 a, __m512 b, int order) {
  return fromLanes<__m512>([&](int lane) { return lanesOf<float>(lane < 8 ? a : b)[(order >> lane / 4 * 2 & 3) * 4 + lane % 4]; });
}
#endif
#ifndef _mm512_reduce_add_ps
inline float _mm512_reduce_add_ps(__m512 a) {
  const auto lanes = lanesOf<float>(a);
  return std::accumulate(lanes.begin(), lanes.end(), 0.0f);
}
#endif
#ifndef _mm512_reduce_max_ps
inline float _mm512_reduce_max_ps(__m512 a) { return std::ranges::max(lanesOf<float>(a)); }
#endif
