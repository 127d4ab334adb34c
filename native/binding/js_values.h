// Moving values and slow work between JavaScript and C++.
#pragma once
#include <napi.h>

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

#include "platform/failure.h"

using Info = const Napi::CallbackInfo&;

template <typename T>
std::vector<T> toVector(const Napi::Value& value) {
  const auto array = value.As<Napi::TypedArrayOf<T>>();
  return {array.Data(), array.Data() + array.ElementLength()};
}

template <typename T>
Napi::Value toTypedArray(Napi::Env env, const std::vector<T>& values) {
  auto array = Napi::TypedArrayOf<T>::New(env, values.size());
  std::copy(values.begin(), values.end(), array.Data());
  return array;
}

template <typename Read>
auto mapArray(const Napi::Value& value, Read read) {
  const auto array = value.As<Napi::Array>();
  std::vector<decltype(read(value))> items;
  for (uint32_t i = 0; i < array.Length(); i++) items.push_back(read(array.Get(i)));
  return items;
}

inline int32_t toInt(const Napi::Value& value) { return value.As<Napi::Number>().Int32Value(); }
inline uint64_t toSize(const Napi::Value& value) { return value.As<Napi::Number>().Int64Value(); }
inline bool toBool(const Napi::Value& value) { return value.As<Napi::Boolean>(); }
inline std::string toText(const Napi::Value& value) { return value.As<Napi::String>(); }

// Runs `work` off the JavaScript thread, then settles the promise with what `finish` makes.
class Task : public Napi::AsyncWorker {
 public:
  using Finish = std::function<Napi::Value(Napi::Env)>;

  static Napi::Value run(Napi::Env env, std::function<void()> work, Finish finish = {}) {
    auto* task = new Task(env, std::move(work), std::move(finish));
    task->Queue();
    return task->deferred_.Promise();
  }

  // The same, for work that has a result: `convert` is given it.
  template <typename Work, typename Convert>
  static Napi::Value compute(Napi::Env env, Work work, Convert convert) {
    auto result = std::make_shared<decltype(work())>();
    return run(
        env, [result, work = std::move(work)]() mutable { *result = work(); },
        [result, convert](Napi::Env env) -> Napi::Value { return convert(env, *result); });
  }

 private:
  Task(Napi::Env env, std::function<void()> work, Finish finish)
      : AsyncWorker(env), work_(std::move(work)), finish_(std::move(finish)), deferred_(env) {}

  void Execute() override {
    try {
      work_();
    } catch (const Failure& failure) {
      code_ = failure.code;
      SetError(failure.what());
    }
  }
  void OnOK() override { deferred_.Resolve(finish_ ? finish_(Env()) : Env().Undefined()); }
  void OnError(const Napi::Error& error) override {
    error.Set("code", code_);
    deferred_.Reject(error.Value());
  }

  std::function<void()> work_;
  Finish finish_;
  Napi::Promise::Deferred deferred_;
  std::string code_ = "unexpected";
};
