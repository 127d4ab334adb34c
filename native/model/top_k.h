#pragma once
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

struct Candidate {
  int32_t token;
  float logit;
};

// The k highest logits, best first; ties go to the lower token. NaNs are never chosen.
inline std::vector<Candidate> topK(const float* logits, int32_t count, size_t k) {
  const auto better = [](const Candidate& a, const Candidate& b) {
    return a.logit != b.logit ? a.logit > b.logit : a.token < b.token;
  };
  std::vector<Candidate> best;
  if (k == 0) return best;
  // Gathering 2k and halving keeps the scan to one predictable comparison for nearly every token.
  float floor = -INFINITY;
  for (int32_t token = 0; token < count; token++) {
    if (!(logits[token] > floor)) continue;
    best.push_back({token, logits[token]});
    if (best.size() < 2 * k) continue;
    std::nth_element(best.begin(), best.begin() + (k - 1), best.end(), better);
    best.resize(k);
    floor = best.back().logit;
  }
  std::sort(best.begin(), best.end(), better);
  best.resize(std::min(k, best.size()));
  return best;
}

// For x up to 0, to five digits. Unlike std::exp, it has no branch, so compilers vectorise loops over it.
inline float quickExp(float x) {
  const float power = std::max(-40.0f, x) * 1.442695f;
  const int32_t whole = int32_t(power - 0.5f);
  const float part = (power - whole) * 0.6931472f;
  const float series = 1 + part * (1 + part * (1 / 2.0f + part * (1 / 6.0f + part * (1 / 24.0f + part * (1 / 120.0f)))));
  return series * std::bit_cast<float>((whole + 127) << 23);
}

inline double logSumExp(const float* logits, int32_t count) {
  const auto best = topK(logits, count, 1);
  if (best.empty()) return -INFINITY;
  const float most = best[0].logit;
  constexpr int kLanes = 64;
  float sums[kLanes] = {};
  for (int32_t start = 0; start < count; start += kLanes) {
    const int lanes = std::min(kLanes, count - start);
    for (int lane = 0; lane < lanes; lane++) sums[lane] += quickExp(logits[start + lane] - most);
  }
  return most + std::log(std::accumulate(sums, sums + kLanes, 0.0));
}
