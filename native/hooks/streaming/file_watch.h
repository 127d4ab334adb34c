// Fails a pass whose files have changed. It looks after the weights were used, so wrong logits are never seen.
#pragma once
#include "hooks/streaming/read_pool.h"

class FileWatch : public GraphHook {
 public:
  explicit FileWatch(std::vector<std::shared_ptr<DirectFile>> files) : files_(std::move(files)) {}

  void endPass(bool) override {
    for (const auto& file : files_) {
      if (file->changedSinceOpened()) throw fileChanged(*file);
    }
  }

 private:
  std::vector<std::shared_ptr<DirectFile>> files_;
};
