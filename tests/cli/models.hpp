#pragma once

#include <gtest/gtest.h>

#include <string>

#include "tests/cli/session.hpp"

namespace pmsc::cli {

inline std::string model_of(const std::string& path) {
  return invoke({"graph", path, "--format", "model"}).out;
}

/// The text with its first `from`, which it must have, replaced.
inline std::string edited(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

}  // namespace pmsc::cli
