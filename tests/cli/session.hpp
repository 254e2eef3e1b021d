#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <vector>

#include "cli/program.hpp"

namespace pmsc::cli {

struct Session {
  int status = 0;
  std::string out;
  std::string err;
};

/// Runs `pmsc words...` in this process, in the repository's root, with that standard input.
inline Session invoke(const std::vector<std::string>& words, const std::string& input = {}) {
  std::filesystem::current_path(PMSC_SOURCE_DIR);
  Session session;
  session.status =
      run_pmsc(words, {.read_input = [&] { return input; },
                       .write_output = [&](std::string_view text) { session.out += text; },
                       .write_error = [&](std::string_view text) { session.err += text; }});
  return session;
}

inline ::testing::AssertionResult contains(const std::string& text, const std::string& part) {
  return ::testing::AssertionResult(text.find(part) != std::string::npos) << "the text is:\n"
                                                                          << text;
}

/// Does it end with status 2, no result and this in its message?
inline ::testing::AssertionResult refuses(const std::vector<std::string>& words,
                                          const std::string& part, const std::string& input = {}) {
  const Session session = invoke(words, input);
  if (session.status == 2 && session.out.empty()) return contains(session.err, part);
  return ::testing::AssertionFailure() << "status " << session.status << ":\n"
                                       << session.out << session.err;
}

}  // namespace pmsc::cli
