#include "llama/library.h"

#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <utility>

#include "platform/failure.h"
#include "platform/platform.h"

namespace {

std::mutex errorsMutex;
std::string errors;

void log(ggml_log_level level, const char* text, void*) {
  static const bool debug = std::getenv("CARREL_DEBUG") != nullptr;
  if (debug) std::fputs(text, stderr);
  if (level != GGML_LOG_LEVEL_ERROR) return;
  std::lock_guard lock(errorsMutex);
  if (errors.size() < 1000) errors += text;
}

void* find(const std::vector<std::string>& paths, const char* name) {
  for (const auto& path : paths) {
    if (void* symbol = findSymbol(path, name)) return symbol;
  }
  throw Failure("library-mismatch", std::string("The loaded llama.cpp has no function ") + name + ".");
}

}  // namespace

void lib::bind(const std::vector<std::string>& paths) {
#define RESOLVE(name) name = reinterpret_cast<decltype(name)>(find(paths, #name));
  LIBRARY_FUNCTIONS(RESOLVE)
#undef RESOLVE
}

void lib::start(int threads) {
  llama_log_set(log, nullptr);

  ggml_threadpool_params params;
  ggml_threadpool_params_init(&params, threads);
  threadpool = reinterpret_cast<decltype(&ggml_threadpool_new)>(cpuFunction("ggml_threadpool_new"))(&params);
  threadCount = threads;
}

std::string lib::takeErrors() {
  std::lock_guard lock(errorsMutex);
  const std::string all = std::exchange(errors, "");
  // The first line is the cause; the rest are its callers giving up.
  const std::string first = all.substr(0, all.find('\n'));
  const size_t afterFunctionName = first.find(": ");
  return afterFunctionName == std::string::npos ? first : first.substr(afterFunctionName + 2);
}

void* lib::cpuFunction(const char* name) {
  auto* cpu = ggml_backend_dev_backend_reg(ggml_backend_dev_by_type(GGML_BACKEND_DEVICE_TYPE_CPU));
  return ggml_backend_reg_get_proc_address(cpu, name);
}

ggml_backend_dev_t lib::gpu() {
  auto* device = ggml_backend_dev_by_type(GGML_BACKEND_DEVICE_TYPE_GPU);
  return device ? device : ggml_backend_dev_by_type(GGML_BACKEND_DEVICE_TYPE_IGPU);
}

lib::Buffer lib::allocateWeights(ggml_backend_buffer_type_t type, size_t bytes) {
  Buffer buffer(ggml_backend_buft_alloc_buffer(type, bytes));
  if (!buffer) {
    throw Failure("out-of-memory", "There is no room for " + std::to_string(bytes / 1000000) + " MB of weights in " +
                                       ggml_backend_buft_name(type) + " memory.");
  }
  ggml_backend_buffer_set_usage(buffer.get(), GGML_BACKEND_BUFFER_USAGE_WEIGHTS);
  return buffer;
}
