#include "binding/quantize.h"

#include <cstdlib>
#include <cstring>

#include "llama/library.h"

namespace {

// Rows are taken in slabs of this size, so a small computer copes, and the file grows evenly.
constexpr size_t SLAB_BYTES = 64 << 20;

// The quantiser tells the size of its result only in its log, so this listens in while it lives.
class SizeListener {
 public:
  SizeListener() {
    lib::llama_log_get(&next_, &nextData_);
    lib::llama_log_set(hear, this);
  }
  ~SizeListener() { lib::llama_log_set(next_, nextData_); }

  double bytes = 0;

 private:
  static void hear(ggml_log_level level, const char* text, void* data) {
    auto* self = static_cast<SizeListener*>(data);
    if (const char* line = std::strstr(text, "quant size  =")) {
      self->bytes = std::strtod(std::strchr(line, '=') + 1, nullptr) * (1 << 20);
    }
    self->next_(level, text, self->nextData_);
  }

  ggml_log_callback next_ = nullptr;
  void* nextData_ = nullptr;
};

double quantize(const std::string& source, const std::string& target, llama_ftype type) {
  auto params = lib::llama_model_quantize_default_params();
  params.ftype = type;
  params.nthread = lib::threadCount;
  params.allow_requantize = true;
  params.dry_run = target.empty();
  params.max_buf_size = SLAB_BYTES;
  SizeListener size;
  lib::takeErrors();
  if (lib::llama_model_quantize(source.c_str(), target.c_str(), &params) != 0) {
    throw Failure("quantize-failed", lib::takeErrors());
  }
  return size.bytes;
}

}  // namespace

Napi::Value jsQuantize(Info info) {
  const auto work = [source = toText(info[0]), target = toText(info[1]), type = llama_ftype(toInt(info[2]))] {
    return quantize(source, target, type);
  };
  return Task::compute(info.Env(), work, Napi::Number::New);
}
