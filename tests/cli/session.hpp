#pragma once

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

}  // namespace pmsc::cli
