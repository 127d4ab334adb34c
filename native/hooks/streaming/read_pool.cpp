#include "hooks/streaming/read_pool.h"

#include <algorithm>
#include <chrono>

namespace {

constexpr int kThreads = 8;
constexpr uint64_t kPieceBytes = 4 << 20;
// A compute thread that sleeps may wake on another's core, which then spins for it at every barrier.
constexpr std::chrono::milliseconds kLongestSpin{20};

}  // namespace

Failure fileChanged(const DirectFile& file) {
  return Failure("model-changed", file.path() + " was changed or cut short while in use.");
}

ReadPool::ReadPool() {
  for (int i = 0; i < kThreads; i++) threads_.emplace_back([this] { work(); });
}

ReadPool::~ReadPool() {
  {
    std::lock_guard lock(mutex_);
    closing_ = true;
  }
  queued_.notify_all();
  for (auto& thread : threads_) thread.join();
}

ReadPool::Job ReadPool::read(const Extent& extent, uint8_t* into, std::function<void()> then) {
  auto job = std::make_shared<State>();
  job->extent = extent;
  job->into = into;
  job->then = std::move(then);
  const uint64_t bytes = extent.blockBytes();
  {
    std::lock_guard lock(mutex_);
    for (uint64_t start = 0; start == 0 || start < bytes; start += kPieceBytes) {
      queue_.push_back({job, start, std::min(kPieceBytes, bytes - start)});
      job->unread++;
    }
  }
  if (bytes > kPieceBytes) queued_.notify_all();
  else queued_.notify_one();
  return job;
}

void ReadPool::wait(const Job& job, Pass& pass) {
  using namespace std::chrono;
  const auto start = steady_clock::now();
  while (!job->hasArrived && steady_clock::now() - start < kLongestSpin) std::this_thread::yield();
  std::unique_lock lock(mutex_);
  while (!finished_.wait_for(lock, 10ms, [&] { return job->done || job->error; })) {
    if (pass.cancelled) throw cancellation();
  }
  if (job->error) std::rethrow_exception(job->error);
  pass.cost.waitMs += duration<double, std::milli>(steady_clock::now() - start).count();
}

void ReadPool::abandon(const std::vector<Job>& jobs) {
  std::unique_lock lock(mutex_);
  for (const Job& job : jobs) {
    if (!job->done) std::erase_if(queue_, [&](const Piece& piece) { return piece.job == job; });
  }
  for (const Job& job : jobs) finished_.wait(lock, [&] { return job->running == 0; });
}

void ReadPool::fetch(const Piece& piece) {
  if (piece.bytes == 0) return;
  const Extent& extent = piece.job->extent;
  const uint64_t from = extent.offset - extent.lead() + piece.start;
  const size_t got = extent.file->read(from, piece.bytes, piece.job->into + piece.start);
  // The last block may reach past the end of the file, but the extent may not.
  if (got < piece.bytes && from + got < extent.offset + extent.bytes) throw fileChanged(*extent.file);
}

void ReadPool::work() {
  std::unique_lock lock(mutex_);
  while (true) {
    queued_.wait(lock, [&] { return closing_ || !queue_.empty(); });
    if (closing_) return;
    const Piece piece = std::move(queue_.front());
    queue_.pop_front();
    State& job = *piece.job;
    const auto unlocked = [&](const auto& action) {
      std::exception_ptr error;
      lock.unlock();
      try {
        action();
      } catch (...) {
        error = std::current_exception();
      }
      lock.lock();
      if (error) job.error = error;
    };

    job.running++;
    unlocked([&] { fetch(piece); });
    const bool isLast = --job.unread == 0;
    if (isLast && job.then && !job.error) unlocked(job.then);
    if (isLast) job.done = true;
    if (isLast && !job.error) job.hasArrived = true;
    if (--job.running == 0 || job.error) finished_.notify_all();
  }
}
