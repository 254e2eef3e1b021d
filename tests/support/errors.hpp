#pragma once

#include <gtest/gtest.h>

#include <string>
#include <string_view>

#include "parser/diagnostic.hpp"

namespace pmsc::support {

/// The diagnostic that `work` throws. The test fails if it throws none.
template <typename Work>
parser::Diagnostic diagnostic_of(const Work& work) {
  try {
    work();
  } catch (const parser::Error& error) {
    return error.diagnostic();
  }
  ADD_FAILURE() << "expected an error";
  return {};
}

/// Does the message, as the user sees it, contain this text?
inline ::testing::AssertionResult says(const parser::Diagnostic& diagnostic,
                                       std::string_view text) {
  const std::string shown = parser::render(diagnostic);
  return ::testing::AssertionResult(shown.find(text) != std::string::npos) << "the message is:\n"
                                                                           << shown;
}

}  // namespace pmsc::support
