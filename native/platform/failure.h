#pragma once
#include <stdexcept>
#include <string>

// Reaches JavaScript as an Error with this `code`.
struct Failure : std::runtime_error {
  Failure(std::string code, const std::string& message) : std::runtime_error(message), code(std::move(code)) {}
  std::string code;
};

inline Failure cancellation() { return Failure("cancelled", "Cancelled."); }
