// The measurements from which plans are made. Each does what a real pass does, on a sample.
#pragma once
#include <string>
#include <vector>

#include "llama/repack.h"

enum class Kernel { Cpu, CpuRepacked, Gpu };

// For each batch size, the milliseconds that multiplying it by one matrix takes when the matrix is not in cache.
// It ends early once a product is slow, because from there time grows in step with the batch.
std::vector<double> timeMatrix(const MatrixShape& shape, Kernel kernel, const std::vector<int32_t>& batchSizes);

// Milliseconds to send this many bytes to the GPU.
double timeUpload(size_t bytes);

// What all compute threads together can do: multiply bytes that are in registers, or read RAM.
struct Limits {
  double multiplyAddsPerSecond, bytesPerSecond;
};
Limits measureLimits();

struct ReadTime {
  double milliseconds;
  bool direct;
};
ReadTime timeRead(const std::string& path, uint64_t offset, uint64_t bytes);
