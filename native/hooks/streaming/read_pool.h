// Threads that read ahead of compute. Several large reads at once keep an SSD at its limit.
#pragma once
#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "hooks/graph_hooks.h"
#include "platform/failure.h"
#include "platform/platform.h"

// Bytes of a file, and the whole blocks around them that a direct read has to fetch.
struct Extent {
  std::shared_ptr<DirectFile> file;
  uint64_t offset = 0, bytes = 0;

  uint64_t lead() const { return offset % kBlock; }
  uint64_t blockBytes() const { return roundUp(lead() + bytes, kBlock); }
};

Failure fileChanged(const DirectFile& file);

class ReadPool {
  struct State;

 public:
  using Job = std::shared_ptr<State>;

  ReadPool();
  ~ReadPool();

  // Reads the extent's blocks to `into`, then runs `then` on a pool thread. An empty extent only runs `then`.
  Job read(const Extent& extent, uint8_t* into, std::function<void()> then = {});
  static bool hasArrived(const Job& job) { return job->hasArrived; }
  // Throws the job's error, or when the pass is cancelled.
  void wait(const Job& job, Pass& pass);
  // Drops the parts not yet begun, and returns once nothing writes to the jobs' memory.
  void abandon(const std::vector<Job>& jobs);

 private:
  struct State {
    Extent extent;
    uint8_t* into;
    std::function<void()> then;
    size_t unread = 0, running = 0;
    bool done = false;
    // Done without an error. It is read without the lock.
    std::atomic<bool> hasArrived = false;
    std::exception_ptr error;
  };
  struct Piece {
    Job job;
    uint64_t start, bytes;
  };

  void work();
  static void fetch(const Piece& piece);

  std::mutex mutex_;
  std::condition_variable queued_, finished_;
  std::deque<Piece> queue_;
  bool closing_ = false;
  std::vector<std::thread> threads_;
};
