#pragma once

// The files that `fuzz` leaves for people and for other tools.

#include <filesystem>
#include <string>

#include "validate/fuzz/trial.hpp"

namespace pmsc::validate {

/// Writes the program, the data of one run, and that run's true trace: `NAME.f90` or `NAME.f`,
/// `NAME.json` and `NAME.trace.jsonl`. A program of which no run ends gets only the first.
void emit(const Trial& trial, const std::filesystem::path& folder);

struct SavedFailure {
  std::string program;  ///< Its path.
  std::string command;  ///< Shows the failure on the saved files.
};

/// Writes the program and the data of its mismatch, and a `NAME.txt` with the message, the command
/// and `origin`, which is the command that made the program.
SavedFailure save_failure(const Trial& trial, const std::filesystem::path& folder,
                          const std::string& origin);

/// As one word of a shell's command line.
std::string shell_word(const std::string& text);

}  // namespace pmsc::validate
