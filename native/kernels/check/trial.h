// What the checks share: chance, tensors, and threads.
#pragma once
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/check/reference.h"
#include "kernels/job.h"

class Chance {
 public:
  explicit Chance(uint32_t seed) : engine_(seed) {}
  int between(int least, int most) { return least + int(engine_() % uint32_t(most - least + 1)); }
  bool oneIn(int count) { return between(1, count) == 1; }
  float fraction() { return float(between(-10000, 10000)) / 10000; }
  // Of either sign, between 1/16 and 2.
  Half half() { return Half(between(0, 1) << 15 | between(11 << 10, (16 << 10) - 1)); }

 private:
  std::mt19937 engine_;
};

struct Tensor : ggml_tensor {
  Tensor(const Type& kind, int columns, int rows, int planes = 1, int spareBytes = 0) : ggml_tensor{} {
    type = kind.type;
    ne[0] = columns, ne[1] = rows, ne[2] = planes, ne[3] = 1;
    nb[0] = kind.bytes, nb[1] = columns / kind.values * kind.bytes + spareBytes, nb[2] = nb[1] * rows, nb[3] = nb[2] * planes;
    // NaN as a float and as a half, so that what should not be read, or was not written, shows.
    bytes.assign(nb[3], 0xff);
    data = bytes.data();
  }
  Tensor(const Tensor&) = delete;

  template <typename Value>
  Value* row(int64_t index, int64_t plane = 0) const {
    return reinterpret_cast<Value*>(static_cast<char*>(data) + index * nb[1] + plane * nb[2]);
  }

  std::vector<uint8_t> bytes;
};

inline constexpr const Type &kF32 = kTypes[0], &kF16 = kTypes[1];

inline void runOn(int threads, Job& job) {
  std::vector<std::thread> all;
  for (int thread = 0; thread < threads; thread++) all.emplace_back([&, thread] { job.run(thread, threads); });
  for (auto& thread : all) thread.join();
}

inline void expectNear(double found, double expected, double tolerance) {
  if (std::abs(found - expected) <= tolerance) return;
  throw std::runtime_error("found " + std::to_string(found) + " for " + std::to_string(expected));
}

// Each throws if one case, made from the seed, differs from the scalar reference.
void checkProduct(const InstructionSet& set, const Type& type, uint32_t seed);
void checkAttention(const InstructionSet& set, uint32_t seed);
