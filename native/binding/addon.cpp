// The addon's exports. Their types and meanings are in core/engine/addon.ts.
#include "binding/js_model.h"
#include "binding/js_skipping.h"
#include "binding/js_values.h"
#include "binding/quantize.h"
#include "kernels/kernels.h"
#include "llama/huge_pages.h"
#include "measure/measure.h"

namespace {

using Napi::Object;
using Napi::Value;

MatrixShape toShape(const Value& value) {
  const auto shape = value.As<Object>();
  return {ggml_type(toInt(shape["type"])), toInt(shape["columns"]), toInt(shape["rows"])};
}

Value jsBind(Info info) try {
  lib::bind(mapArray(info[0], toText));
  const InstructionSet* kernels = useKernels(toText(info[1]));
  if (info[2].IsNumber()) {
    useHugePages();
    lib::start(toInt(info[2]));
  }
  return Value::From(info.Env(), kernels ? kernels->name : "none");
} catch (const Failure& failure) {
  auto error = Napi::Error::New(info.Env(), failure.what());
  error.Set("code", failure.code);
  throw error;
}

Value jsCanRepack(Info info) { return Value::From(info.Env(), canRepack(toShape(info[0]))); }

Value jsRepack(Info info) {
  auto matrix = info[1].As<Napi::Uint8Array>();
  return Task::run(info.Env(), [shape = toShape(info[0]), data = matrix.Data(), bytes = matrix.ByteLength()] {
    repackInPlace(shape, data, bytes);
  });
}

Value jsTimeMatrix(Info info) {
  const std::string name = toText(info[1]);
  const Kernel kernel = name == "gpu" ? Kernel::Gpu : name == "repacked" ? Kernel::CpuRepacked : Kernel::Cpu;
  const auto work = [shape = toShape(info[0]), kernel, sizes = mapArray(info[2], toInt)] {
    return timeMatrix(shape, kernel, sizes);
  };
  return Task::compute(info.Env(), work, toTypedArray<double>);
}

Value jsTimeUpload(Info info) {
  return Task::compute(info.Env(), [bytes = toSize(info[0])] { return timeUpload(bytes); }, Napi::Number::New);
}

Value jsMeasureLimits(Info info) {
  return Task::compute(info.Env(), measureLimits, [](Napi::Env env, const Limits& limits) {
    auto result = Object::New(env);
    result.Set("multiplyAddsPerSecond", limits.multiplyAddsPerSecond);
    result.Set("bytesPerSecond", limits.bytesPerSecond);
    return result;
  });
}

Value jsTimeRead(Info info) {
  const auto work = [path = toText(info[0]), offset = toSize(info[1]), bytes = toSize(info[2])] {
    return timeRead(path, offset, bytes);
  };
  return Task::compute(info.Env(), work, [](Napi::Env env, const ReadTime& time) {
    auto result = Object::New(env);
    result.Set("milliseconds", time.milliseconds);
    result.Set("direct", time.direct);
    return result;
  });
}

Object initialise(Napi::Env env, Object exports) {
  exports.Set("bind", Napi::Function::New(env, jsBind));
  exports.Set("canRepack", Napi::Function::New(env, jsCanRepack));
  exports.Set("repack", Napi::Function::New(env, jsRepack));
  exports.Set("timeMatrix", Napi::Function::New(env, jsTimeMatrix));
  exports.Set("timeUpload", Napi::Function::New(env, jsTimeUpload));
  exports.Set("measureLimits", Napi::Function::New(env, jsMeasureLimits));
  exports.Set("timeRead", Napi::Function::New(env, jsTimeRead));
  exports.Set("gateFeatures", Napi::Function::New(env, gateFeatures));
  exports.Set("quantize", Napi::Function::New(env, jsQuantize));
  exports.Set("Model", defineModel(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(carrel, initialise)
