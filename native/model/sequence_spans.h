// Copies a stretch of a sequence's cache out, and back in. llama.cpp does that only for whole sequences, so the
// stretch is lent to a spare one, which shares its cells.
#pragma once
#include <span>

#include "llama/library.h"

class LentSpan {
 public:
  LentSpan(llama_context* context, llama_seq_id owner, llama_seq_id spare, llama_pos start, llama_pos end)
      : context_(context), cache_(lib::llama_get_memory(context)), owner_(owner), spare_(spare), start_(start), end_(end) {}
  LentSpan(const LentSpan&) = delete;
  ~LentSpan() { lib::llama_memory_seq_rm(cache_, spare_, -1, -1); }

  // Gives the bytes that `copyOut` needs.
  size_t borrow() {
    lib::llama_memory_seq_cp(cache_, owner_, spare_, start_, end_);
    return lib::llama_state_seq_get_size(context_, spare_);
  }

  void copyOut(std::span<uint8_t> bytes) { lib::llama_state_seq_get_data(context_, bytes.data(), bytes.size(), spare_); }

  // False if the bytes are not the whole stretch, as when a sliding window had left a part of it behind.
  bool copyIn(std::span<const uint8_t> bytes) {
    const bool isWhole = lib::llama_state_seq_set_data(context_, bytes.data(), bytes.size(), spare_) > 0 &&
                         lib::llama_memory_seq_pos_min(cache_, spare_) == start_ &&
                         lib::llama_memory_seq_pos_max(cache_, spare_) == end_ - 1;
    if (isWhole) lib::llama_memory_seq_cp(cache_, spare_, owner_, start_, end_);
    return isWhole;
  }

 private:
  llama_context* context_;
  llama_memory_t cache_;
  llama_seq_id owner_, spare_;
  llama_pos start_, end_;
};
