// FLASH_ATTN_EXT over an F16 cache. llama.cpp's own takes the tokens of a small pass one at a time.
#pragma once
#include "kernels/instruction_set.h"
#include "kernels/job.h"

class AttentionJob : public Job {
 public:
  static bool covers(const InstructionSet& set, const ggml_tensor* node);

  AttentionJob(const InstructionSet& set, const ggml_tensor* node);
  void run(int thread, int threads) override;

 private:
  const InstructionSet& set_;
  AttentionTile whole_;
  SharedWork tiles_;
};
