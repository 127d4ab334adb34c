// llama.cpp's grammar sampler, used only to tell which tokens may come next. TypeScript does the sampling.
#pragma once
#include <cmath>

#include "llama/library.h"
#include "platform/failure.h"

class Grammar {
 public:
  // `source` is GBNF. The vocabulary must outlive the grammar.
  Grammar(const llama_vocab* vocabulary, const std::string& source)
      : sampler_(lib::llama_sampler_init_grammar(vocabulary, source.c_str(), "root"), lib::llama_sampler_free) {
    if (!sampler_) throw Failure("bad-format", "llama.cpp refused the grammar.");
  }

  std::vector<llama_token> allowed(const std::vector<llama_token>& tokens) const {
    std::vector<llama_token_data> candidates;
    candidates.reserve(tokens.size());
    for (const llama_token token : tokens) candidates.push_back({token, 0, 0});
    llama_token_data_array array{candidates.data(), candidates.size(), -1, false};
    lib::llama_sampler_apply(sampler_.get(), &array);
    std::vector<llama_token> kept;
    for (const auto& candidate : candidates) {
      if (std::isfinite(candidate.logit)) kept.push_back(candidate.id);
    }
    return kept;
  }

  // The token must be an allowed one: llama.cpp ends the process at an end token that is not.
  void accept(llama_token token) { lib::llama_sampler_accept(sampler_.get(), token); }

 private:
  std::unique_ptr<llama_sampler, void (*)(llama_sampler*)> sampler_;
};
