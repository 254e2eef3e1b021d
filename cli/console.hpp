#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "core/files.hpp"

namespace pmsc::cli {

/// The three standard streams. Tests supply their own.
struct Streams {
  std::function<std::string()> read_input;
  std::function<void(std::string_view)> write_output;  ///< Throws `Error` if it cannot.
  std::function<void(std::string_view)> write_error;
  bool error_is_terminal = false;
};

Streams standard_streams();

/// The results cannot be written. It is no `core::Error`, since the interpreter would put that down
/// to the statement that was running. `what()` is the whole diagnostic, and is empty if the reader
/// of a pipe has left.
class OutputFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Where a command's results and diagnostics go. One thread at a time may use it.
class Console {
 public:
  /// Results go to the file `output`, or to standard output if that is empty or "-".
  Console(Streams streams, std::string output);

  void print(std::string_view result);
  /// Writes to standard error, after the results so far.
  void complain(std::string_view text);
  /// May progress be shown with `complain`?
  [[nodiscard]] bool is_terminal() const { return streams_.error_is_terminal; }
  /// The bytes of a file, or of standard input for "-".
  [[nodiscard]] std::string read(const std::string& path);

  /// Throws if the output is one of these files, or a Fortran file in one of these folders, though
  /// it may never be read. Files that are read are always protected.
  void protect(const std::vector<std::string>& paths);

  /// Writes what is pending. The output file is replaced only here, and only if `print` was called.
  void finish();

 private:
  void flush();

  Streams streams_;
  std::string output_;
  core::OutputGuard guard_;
  std::string pending_;
  bool printed_ = false;
  bool input_read_ = false;
};

}  // namespace pmsc::cli
