#include "measure/measure.h"

#include <ggml-cpu.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <thread>

#include "hooks/streaming/read_pool.h"
#include "hooks/streaming/weight.h"
#include "kernels/kernels.h"
#include "platform/failure.h"

namespace {

// Well above the last-level cache of a consumer CPU.
constexpr size_t kSampleBytes = 192 << 20;

double time(const auto& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

// The fastest run is the one that other programs disturbed least.
double bestOfThree(const auto& work) { return std::min({time(work), time(work), time(work)}); }

lib::Buffer fill(ggml_context* tensors, ggml_backend_buffer_type_t type, uint8_t byte) {
  lib::Buffer buffer(lib::ggml_backend_alloc_ctx_tensors_from_buft(tensors, type));
  if (!buffer) throw Failure("out-of-memory", "There is not enough memory to measure this machine.");
  lib::ggml_backend_buffer_clear(buffer.get(), byte);
  return buffer;
}

}  // namespace

std::vector<double> timeMatrix(const MatrixShape& shape, Kernel kernel, const std::vector<int32_t>& batchSizes) {
  auto* device = kernel == Kernel::Gpu ? lib::gpu() : lib::ggml_backend_dev_by_type(GGML_BACKEND_DEVICE_TYPE_CPU);
  const std::unique_ptr<ggml_backend, void (*)(ggml_backend_t)> backend(
      device ? lib::ggml_backend_dev_init(device, nullptr) : nullptr, lib::ggml_backend_free);
  if (!backend) throw Failure("no-device", "The device could not be started.");
  if (kernel != Kernel::Gpu) {
#define CPU(name) reinterpret_cast<decltype(&ggml_backend_cpu_##name)>
    CPU(set_n_threads)(lib::cpuFunction("ggml_backend_set_n_threads"))(backend.get(), lib::threadCount);
    CPU(set_threadpool)(lib::cpuFunction("ggml_backend_cpu_set_threadpool"))(backend.get(), lib::threadpool);
#undef CPU
  }
  auto* plain = lib::ggml_backend_dev_buffer_type(device);

  constexpr size_t kMaxMatrices = 512;
  const auto weights = lib::tensorContext(kMaxMatrices);
  std::vector<ggml_tensor*> matrices;
  for (size_t bytes = 0; bytes < kSampleBytes && matrices.size() < kMaxMatrices;) {
    matrices.push_back(lib::ggml_new_tensor_2d(weights.get(), shape.type, shape.columns, shape.rows));
    bytes += lib::ggml_nbytes(matrices.back());
  }
  // These fill bytes are ordinary numbers in every type: denormals and NaNs could be slower.
  const auto weightMemory = fill(weights.get(), kernel == Kernel::CpuRepacked ? repackedBufferType() : plain, 0x21);

  std::vector<double> times;
  size_t next = 0;
  for (const int32_t batchSize : batchSizes) {
    // A slow product needs fewer matrices for a steady figure. Taking them in rotation keeps each out of cache.
    constexpr double kRunMs = 15;
    // Long enough for sleeping cores to wake. A GPU has no such wait, and a software one is very slow.
    const double firstCount = kernel == Kernel::Gpu ? 8 : matrices.size();
    const size_t count = std::clamp<size_t>(times.empty() ? firstCount : kRunMs / times.back(), 1, matrices.size());
    double best = INFINITY;
    for (int run = 0; run < 4; run++) {
      const auto work = lib::tensorContext(count + 1);
      auto* input = lib::ggml_new_tensor_2d(work.get(), GGML_TYPE_F32, shape.columns, batchSize);
      auto* graph = lib::ggml_new_graph(work.get());
      for (size_t i = 0; i < count; i++) {
        lib::ggml_build_forward_expand(graph, lib::ggml_mul_mat(work.get(), matrices[next++ % matrices.size()], input));
      }
      const auto workMemory = fill(work.get(), plain, 0x3c);
      best = std::min(best, time([&] { lib::ggml_backend_graph_compute(backend.get(), graph); }));
    }
    times.push_back(best / count);
    if (times.back() > kRunMs / 2) break;
  }
  return times;
}

double timeUpload(size_t bytes) {
  const auto tensors = lib::tensorContext(1);
  auto* tensor = lib::ggml_new_tensor_2d(tensors.get(), GGML_TYPE_I8, bytes, 1);
  const auto onGpu = fill(tensors.get(), lib::ggml_backend_dev_buffer_type(lib::gpu()), 0);
  const auto inRam = allocatePinned(bytes);
  lib::ggml_backend_buffer_clear(inRam.get(), 1);
  return bestOfThree(
      [&] { lib::ggml_backend_tensor_set(tensor, lib::ggml_backend_buffer_get_base(inRam.get()), 0, bytes); });
}

Limits measureLimits() {
  const InstructionSet* set = kernelsInUse();
  if (!set) throw Failure("no-kernels", "The machine's limits are measured with Carrel's kernels, which are not in use.");
  const auto perSecond = [](const auto& work) {
    std::atomic<int64_t> done;
    const double milliseconds = bestOfThree([&] {
      done = 0;
      std::vector<std::thread> threads;
      for (int thread = 0; thread < lib::threadCount; thread++) threads.emplace_back([&, thread] { done += work(thread); });
      for (auto& thread : threads) thread.join();
    });
    return 1000 * double(done) / milliseconds;
  };
  const size_t share = roundDown(4 * kSampleBytes / lib::threadCount, kBlock);
  Pages memory(share * lib::threadCount, Pages::Dense);
  std::fill_n(memory.data(), share * lib::threadCount, 1);
  const auto read = [&](int thread) {
    set->read(reinterpret_cast<const char*>(memory.data()) + thread * share, share);
    return int64_t(share);
  };
  return {perSecond([&](int) { return set->spin(8'000'000); }), perSecond(read)};
}

ReadTime timeRead(const std::string& path, uint64_t offset, uint64_t bytes) {
  constexpr uint64_t kWindow = 32 << 20;
  const auto file = std::make_shared<DirectFile>(path, true);
  const std::atomic<bool> never = false;
  Pass pass{never, false, {}};
  Pages memory(2 * kWindow, Pages::Dense);
  std::fill_n(memory.data(), 2 * kWindow, 0);
  ReadPool pool;
  const double milliseconds = time([&] {
    ReadPool::Job previous;
    for (uint64_t done = 0; done < bytes; done += kWindow) {
      const Extent extent{file, roundDown(offset, kBlock) + done, std::min(kWindow, bytes - done)};
      auto job = pool.read(extent, memory.data() + done % (2 * kWindow));
      if (previous) pool.wait(previous, pass);
      previous = job;
    }
    if (previous) pool.wait(previous, pass);
  });
  return {milliseconds, file->isDirect()};
}
