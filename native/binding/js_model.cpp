#include "binding/js_model.h"

#include <optional>

#include "binding/js_skipping.h"
#include "binding/js_values.h"
#include "model/grammar.h"
#include "model/model.h"
#include "model/sequence_spans.h"
#include "model/top_k.h"

namespace {

using Napi::Object;
using Napi::Value;

StreamingOptions readStreaming(const Object& options) {
  const auto readWeight = [](const Value& value) {
    const auto weight = value.As<Object>();
    return WeightSource{toText(weight["name"]), toText(weight["file"]), toSize(weight["offset"]),
                        toBool(weight["repacked"])};
  };
  const auto readLayer = [&](const Value& value) {
    const auto layer = value.As<Object>();
    return StreamedLayer{mapArray(layer["weights"], readWeight), toBool(layer["isEncoder"])};
  };
  const auto layers = [&](const char* name) { return mapArray(options[name], readLayer); };
  const auto readConversion = [&](const Value& value) {
    return Conversion{readLayer(value), ggml_type(toInt(value.As<Object>().Get("type")))};
  };
  return {toText(options["pattern"]), mapArray(options["converted"], readConversion), layers("resident"),
          layers("fromDisk"), layers("fromRam"), layers("experts"), layers("borrowed"), toBool(options["toGpu"]),
          toSize(options["expertCacheBytes"]), toSize(options["ringLayers"]), toBool(options["directReads"])};
}

class JsModel : public Napi::ObjectWrap<JsModel> {
 public:
  using ObjectWrap::ObjectWrap;
  using Value = Napi::Value;

  static Napi::Function define(Napi::Env env) {
#define METHOD(name) InstanceMethod(#name, &JsModel::name)
    return DefineClass(env, "Model",
                       {METHOD(load), METHOD(openContext), METHOD(evaluate), METHOD(setCancelled), METHOD(close),
                        METHOD(top), METHOD(logit), METHOD(logits), METHOD(logTotal),
                        METHOD(copySequence), METHOD(cutSequence), METHOD(keepSequence),
                        METHOD(sequenceLength), METHOD(clearCache), METHOD(tokenize), METHOD(piece), METHOD(isEnd),
                        METHOD(isControl), METHOD(setGrammar), METHOD(allowedTokens), METHOD(acceptToken),
                        METHOD(setHeads), METHOD(saveSpan), METHOD(restoreSpan)});
#undef METHOD
  }

 private:
  Value load(Info info) {
    const auto from = info[0].As<Object>();
    const auto lender = info[1].IsObject() ? Unwrap(info[1].As<Object>())->model_ : nullptr;
    const ModelOptions options{toText(from["path"]), toInt(from["gpuLayers"]), toBool(from["repack"]),
                               readStreaming(from.Get("streaming").As<Object>()), lender};
    return Task::run(info.Env(), [model = model_, options] { model->load(options); }, [model = model_](Napi::Env env) {
      const auto* vocabulary = model->vocabulary();
      auto facts = Object::New(env);
      facts.Set("vocabularySize", lib::llama_vocab_n_tokens(vocabulary));
      facts.Set("beginToken", lib::llama_vocab_bos(vocabulary));
      facts.Set("endToken", lib::llama_vocab_eos(vocabulary));
      facts.Set("addsBeginToken", lib::llama_vocab_get_add_bos(vocabulary));
      facts.Set("decoderStartToken", lib::llama_model_decoder_start_token(model->model()));
      facts.Set("hasEncoder", lib::llama_model_has_encoder(model->model()));
      facts.Set("isRecurrent",
                lib::llama_model_is_recurrent(model->model()) || lib::llama_model_is_hybrid(model->model()));
      facts.Set("slidingWindow", lib::llama_model_n_swa(model->model()));
      facts.Set("readsDirectly", model->readsDirectly());
      return facts;
    });
  }

  Value openContext(Info info) {
    const auto from = info[0].As<Object>();
    const auto count = [&](const char* name) { return uint32_t(toInt(from[name])); };
    const ContextOptions options{count("cells"), count("batchSize"), count("sequences"), count("outputs"),
                                 ggml_type(toInt(from["cacheType"])),
                                 toBool(from["flashAttention"]) ? LLAMA_FLASH_ATTN_TYPE_AUTO
                                                                : LLAMA_FLASH_ATTN_TYPE_DISABLED};
    return Task::run(info.Env(), [model = model_, options] { model->openContext(options); });
  }

  Value evaluate(Info info) {
    const auto from = info[0].As<Object>();
    Batch batch{toVector<int32_t>(from["tokens"]),         toVector<int32_t>(from["positions"]),
                toVector<int32_t>(from["sequenceCounts"]), toVector<int32_t>(from["sequences"]),
                toVector<int8_t>(from["wantsLogits"]),     toBool(from["isEncoder"]),
                readGating(from["gating"]),                toText(from["tap"])};
    return Task::compute(
        info.Env(), [model = model_, batch = std::move(batch)]() mutable { return model->evaluate(batch); },
        [](Napi::Env env, const Evaluation& evaluation) {
          const auto& [cost, gate, states] = evaluation;
          auto result = Object::New(env);
          result.Set("waitMs", cost.waitMs);
          result.Set("bytesRead", double(cost.bytesRead));
          result.Set("pauses", double(cost.pauses));
          result.Set("bytesUploaded", double(cost.bytesUploaded));
          if (gate) result.Set("gate", toObject(env, *gate));
          if (!states.empty()) result.Set("states", toTypedArray(env, states));
          return result;
        });
  }

  void setHeads(Info info) { model_->gate().setHeads(readHeads(info[0])); }

  void setCancelled(Info info) { model_->cancelled = toBool(info[0]); }

  // Work in flight holds its own reference, so closing never frees what a pass is using.
  void close(Info) {
    grammar_.reset();
    model_ = std::make_shared<Model>();
  }

  Value top(Info info) {
    const auto best = topK(model_->logits(toInt(info[0])), vocabularySize(), toSize(info[1]));
    auto tokens = Napi::Int32Array::New(info.Env(), best.size());
    auto logits = Napi::Float32Array::New(info.Env(), best.size());
    for (size_t i = 0; i < best.size(); i++) {
      tokens[i] = best[i].token;
      logits[i] = best[i].logit;
    }
    auto result = Object::New(info.Env());
    result.Set("tokens", tokens);
    result.Set("logits", logits);
    return result;
  }

  Value logit(Info info) { return Value::From(info.Env(), model_->logits(toInt(info[0]))[token(info[1])]); }

  Value logits(Info info) {
    const float* row = model_->logits(toInt(info[0]));
    return toTypedArray(info.Env(), std::vector(row, row + vocabularySize()));
  }

  Value logTotal(Info info) {
    return Value::From(info.Env(), logSumExp(model_->logits(toInt(info[0])), vocabularySize()));
  }

  void copySequence(Info info) {
    lib::llama_memory_seq_cp(model_->cache(), toInt(info[0]), toInt(info[1]), 0, toInt(info[2]));
  }
  Value cutSequence(Info info) {
    return Value::From(info.Env(), lib::llama_memory_seq_rm(model_->cache(), toInt(info[0]), toInt(info[1]), -1));
  }
  void keepSequence(Info info) { lib::llama_memory_seq_keep(model_->cache(), toInt(info[0])); }
  Value sequenceLength(Info info) {
    return Value::From(info.Env(), lib::llama_memory_seq_pos_max(model_->cache(), toInt(info[0])) + 1);
  }
  void clearCache(Info) { lib::llama_memory_clear(model_->cache(), true); }

  LentSpan spanOf(Info info) const { return {model_->context(), toInt(info[0]), toInt(info[1]), toInt(info[2]), toInt(info[3])}; }

  Value saveSpan(Info info) {
    LentSpan span = spanOf(info);
    auto bytes = Napi::Uint8Array::New(info.Env(), span.borrow());
    span.copyOut({bytes.Data(), bytes.ByteLength()});
    return bytes;
  }

  Value restoreSpan(Info info) {
    const auto bytes = info[4].As<Napi::Uint8Array>();
    return Value::From(info.Env(), spanOf(info).copyIn({bytes.Data(), bytes.ByteLength()}));
  }

  Value tokenize(Info info) {
    const std::string text = toText(info[0]);
    std::vector<llama_token> tokens(text.size() + 8);
    const auto run = [&] {
      return lib::llama_tokenize(model_->vocabulary(), text.data(), int32_t(text.size()), tokens.data(),
                                 int32_t(tokens.size()), false, toBool(info[1]));
    };
    const int32_t count = run();
    tokens.resize(std::abs(count));
    if (count < 0) run();
    return toTypedArray(info.Env(), tokens);
  }

  Value piece(Info info) {
    std::vector<uint8_t> bytes(64);
    const auto run = [&] {
      return lib::llama_token_to_piece(model_->vocabulary(), token(info[0]), reinterpret_cast<char*>(bytes.data()),
                                       int32_t(bytes.size()), 0, toBool(info[1]));
    };
    const int32_t count = run();
    bytes.resize(std::abs(count));
    if (count < 0) run();
    return toTypedArray(info.Env(), bytes);
  }

  Value isEnd(Info info) {
    return Value::From(info.Env(), lib::llama_vocab_is_eog(model_->vocabulary(), token(info[0])));
  }
  Value isControl(Info info) {
    return Value::From(info.Env(), lib::llama_vocab_is_control(model_->vocabulary(), token(info[0])));
  }

  void setGrammar(Info info) {
    grammar_.reset();
    if (info[0].IsString()) grammar_.emplace(model_->vocabulary(), toText(info[0]));
  }
  Value allowedTokens(Info info) {
    return toTypedArray(info.Env(), grammar_.value().allowed(toVector<int32_t>(info[0])));
  }
  void acceptToken(Info info) { grammar_.value().accept(token(info[0])); }

  int32_t vocabularySize() const { return lib::llama_vocab_n_tokens(model_->vocabulary()); }
  llama_token token(const Value& value) const {
    const int32_t id = toInt(value);
    if (id < 0 || id >= vocabularySize()) throw Failure("bad-token", "Token " + std::to_string(id) + " does not exist.");
    return id;
  }

  std::shared_ptr<Model> model_ = std::make_shared<Model>();
  std::optional<Grammar> grammar_;
};

}  // namespace

Napi::Function defineModel(Napi::Env env) { return JsModel::define(env); }
