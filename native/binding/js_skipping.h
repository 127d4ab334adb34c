#pragma once
#include "binding/js_values.h"
#include "hooks/skipping/layer_gate.h"

inline HeadWeights readHeads(const Napi::Value& value) {
  const auto from = value.As<Napi::Object>();
  const auto floats = [&](const char* name) { return toVector<float>(from[name]); };
  return {toSize(from["layers"]), toSize(from["probe"]), toSize(from["end"]), floats("mean"),   floats("scale"),
          floats("project"),      floats("ahead"),       floats("table"),     floats("window"), floats("label"),
          floats("hidden"),       floats("layerBias"),   floats("pace"),      floats("output")};
}

inline std::optional<Gating> readGating(const Napi::Value& value) {
  if (!value.IsObject()) return std::nullopt;
  const auto from = value.As<Napi::Object>();
  return Gating{toVector<uint8_t>(from["skips"]), from.Get("threshold").As<Napi::Number>().FloatValue(),
                toBool(from["restarts"]), toBool(from["wantsStates"])};
}

inline Napi::Value toObject(Napi::Env env, const GateReport& report) {
  auto result = Napi::Object::New(env);
  result.Set("skips", toTypedArray(env, report.skips));
  result.Set("states", toTypedArray(env, report.states));
  result.Set("window", report.window);
  return result;
}

// What the gate would be given for the states of one text. Training uses it, and so sees what a pass sees.
inline Napi::Value gateFeatures(Info info) {
  SkipHeads heads(readHeads(info[0]));
  const Floats states = toVector<float>(info[1]);
  Floats all;
  for (size_t at = 0; at + heads.stateSize() <= states.size(); at += heads.stateSize()) {
    const Floats features = heads.features(&states[at]);
    all.insert(all.end(), features.begin(), features.end());
  }
  return toTypedArray(info.Env(), all);
}
