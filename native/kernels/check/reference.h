// The types read one weight at a time, as the GGUF format defines them.
#pragma once
#include <cmath>
#include <cstring>

#include "kernels/instruction_set.h"

struct Type {
  const char* name;
  ggml_type type;
  int values, bytes;
  // Where a block holds an F16, which random bytes would make infinite now and then. -1 is nowhere.
  int halves[2];
};

inline constexpr Type kTypes[] = {
    {"F32", GGML_TYPE_F32, 1, 4, {-1, -1}},       {"F16", GGML_TYPE_F16, 1, 2, {0, -1}},
    {"Q4_0", GGML_TYPE_Q4_0, 32, 18, {0, -1}},    {"Q8_0", GGML_TYPE_Q8_0, 32, 34, {0, -1}},
    {"Q4_K", GGML_TYPE_Q4_K, 256, 144, {0, 2}},   {"Q5_K", GGML_TYPE_Q5_K, 256, 176, {0, 2}},
    {"Q6_K", GGML_TYPE_Q6_K, 256, 210, {208, -1}},
};

inline double halfAt(const void* at) {
  Half bits;
  std::memcpy(&bits, at, sizeof bits);
  const int exponent = bits >> 10 & 31, fraction = bits & 1023;
  const double size = exponent == 31 ? INFINITY : exponent ? std::ldexp(1024 + fraction, exponent - 25) : std::ldexp(fraction, -24);
  return bits >> 15 ? -size : size;
}

// `size` is that of the terms that make the value, and so what its rounding is measured against.
struct Weight {
  double value, size;
};

inline Weight weightAt(const Type& type, const uint8_t* row, int index) {
  const uint8_t* block = row + index / type.values * type.bytes;
  const int at = index % type.values;
  const auto plain = [](double value) { return Weight{value, std::abs(value)}; };
  switch (type.type) {
    case GGML_TYPE_F32: return plain(*reinterpret_cast<const float*>(block));
    case GGML_TYPE_F16: return plain(halfAt(block));
    case GGML_TYPE_Q4_0: return plain(halfAt(block) * ((block[2 + at % 16] >> at / 16 * 4 & 15) - 8));
    case GGML_TYPE_Q8_0: return plain(halfAt(block) * int8_t(block[2 + at]));
    case GGML_TYPE_Q6_K: {
      const int half = at / 128, quarter = at % 128 / 32;
      const int low = block[64 * half + at % 64] >> quarter / 2 * 4 & 15, high = block[128 + 32 * half + at % 32] >> 2 * quarter & 3;
      return plain(halfAt(block + 208) * int8_t(block[192 + at / 16]) * (low + 16 * high - 32));
    }
    default: {
      const int group = at / 32;
      const uint8_t* packed = block + 4;
      const int scale = group < 4 ? packed[group] & 63 : (packed[group + 4] & 15) | packed[group - 4] >> 6 << 4;
      const int offset = group < 4 ? packed[group + 4] & 63 : packed[group + 4] >> 4 | packed[group] >> 6 << 4;
      const int low = block[type.bytes - 128 + at / 64 * 32 + at % 32] >> group % 2 * 4 & 15;
      const int high = type.type == GGML_TYPE_Q5_K ? block[16 + at % 32] >> group & 1 : 0;
      const double scaled = halfAt(block) * scale * (low + 16 * high), lowered = halfAt(block + 2) * offset;
      return {scaled - lowered, std::abs(scaled) + std::abs(lowered)};
    }
  }
}
