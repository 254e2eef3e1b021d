#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace pmsc::core {

/// Another program to run. No shell is involved, so arguments need no quoting.
struct Command {
  std::vector<std::string> arguments;  ///< The first names the program, and is looked up in PATH.
  std::string input;                   ///< All of its standard input.
  std::string package;                 ///< The Debian package to suggest if it is not found.
  std::string directory;               ///< Where it runs; if empty, where pmsc does.
  double seconds = 60;
  std::size_t output_limit = std::size_t{256} << 20U;  ///< In bytes, for both streams together.
  std::size_t memory_limit = 0;                        ///< In bytes of address space; 0 for none.
};

struct Completion {
  int status = 0;  ///< The exit status, or 128 plus the signal that ended the program.
  std::string output;
  std::string errors;
};

/// Runs a program to its end. Throws an `invalid` `Error` if it cannot be started. If it exceeds
/// its time or output, or this thread's `TimeLimit`, it is killed with all that it has started and
/// a `limit` `Error` is thrown. Ctrl-C at the terminal does not reach it. It is thread-safe, and
/// works whatever the process does with SIGCHLD.
Completion run_program(const Command& command);

}  // namespace pmsc::core
