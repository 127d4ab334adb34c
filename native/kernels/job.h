// One node of a graph, computed by our kernels on llama.cpp's threads.
#pragma once
#include <algorithm>
#include <atomic>
#include <cstdint>
#include <thread>

class Job {
 public:
  virtual ~Job() = default;
  // Called once by every thread.
  virtual void run(int thread, int threads) = 0;
};

// Each thread goes through a stretch of the items in order, so that memory is read ahead, and then helps with the
// others' stretches, since cores differ in speed.
class SharedWork {
 public:
  void run(int64_t items, int thread, int threads, const auto& work) {
    const int stretches = std::min(threads, kMostStretches);
    int64_t done = 0;
    for (int turn = 0; turn < stretches; turn++) {
      const int stretch = (thread + turn) % stretches;
      const int64_t first = items * stretch / stretches, count = items * (stretch + 1) / stretches - first;
      auto& taken = stretches_[stretch].taken;
      while (taken.load(std::memory_order_relaxed) < count) {
        const int64_t item = taken.fetch_add(1, std::memory_order_relaxed);
        if (item >= count) break;
        work(first + item);
        done++;
      }
    }
    if (done > 0) done_.fetch_add(done, std::memory_order_release);
  }

  void waitFor(int64_t items) const {
    constexpr int kSpins = 20000;
    for (int64_t spins = 0; done_.load(std::memory_order_acquire) < items; spins++) {
      if (spins > kSpins) std::this_thread::yield();
    }
  }

 private:
  static constexpr int kMostStretches = 16;
  struct alignas(64) Stretch {
    std::atomic<int64_t> taken = 0;
  };
  Stretch stretches_[kMostStretches];
  std::atomic<int64_t> done_ = 0;
};

constexpr int64_t divideUp(int64_t value, int64_t step) { return (value + step - 1) / step; }
