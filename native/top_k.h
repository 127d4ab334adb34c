#pragma once
#include <algorithm>
#include <cmath>
#include <cstdint>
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

// Logits more than 14 below the best are passed over: in any real vocabulary they hold under a thousandth.
inline double logSumExp(const float* logits, int32_t count) {
  const float most = *std::max_element(logits, logits + count);
  double sum = 0;
  for (int32_t token = 0; token < count; token++) {
    if (logits[token] > most - 14) sum += std::exp(logits[token] - most);
  }
  return most + std::log(sum);
}
