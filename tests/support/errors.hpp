#pragma once

#include <gtest/gtest.h>

#include <string>
#include <string_view>

#include "core/diagnostic.hpp"

namespace pmsc::support {

/// The diagnostic that `work` throws. The test fails if it throws none.
template <typename Work>
core::Diagnostic diagnostic_of(const Work& work) {
  try {
    work();
  } catch (const core::Error& error) {
    return error.diagnostic();
  }
  ADD_FAILURE() << "expected an error";
  return {};
}

/// Does the message, as the user sees it, contain this text?
inline ::testing::AssertionResult says(const core::Diagnostic& diagnostic, std::string_view text) {
  const std::string shown = core::render(diagnostic);
  return ::testing::AssertionResult(shown.find(text) != std::string::npos) << "the message is:\n"
                                                                           << shown;
}

}  // namespace pmsc::support
