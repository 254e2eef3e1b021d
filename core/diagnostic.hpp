#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace pmsc::core {

struct SourceFile;

/// A place in the user's own file. Lines and columns count characters from 1; 0 is "unknown".
/// The file is owned by the `Sources` that read it.
struct Position {
  const SourceFile* file = nullptr;
  int line = 0;
  int column = 0;
};

/// One of the user's files, decoded to UTF-8 and without line ends.
struct SourceFile {
  std::string path;
  std::vector<std::string> lines;
  /// Each inlined call has a copy of its callee's file, so a position in it tells the path of
  /// calls.
  std::string callee;
  Position call = {};  ///< Where `callee` is called. It has no file unless this is such a copy.
};

/// Keeps alive the files that positions point into.
using Sources = std::vector<std::shared_ptr<const SourceFile>>;

enum class Fault {
  invalid,      ///< Wrong usage or input: exit status 2.
  unsupported,  ///< Valid input that pmsc cannot model: exit status 2.
  limit,        ///< A stated limit was reached: exit status 3.
};

/// A message for the user. It owns its text, so it may outlive the files.
struct Diagnostic {
  Fault fault = Fault::invalid;
  std::string path;
  int line = 0;
  int column = 0;
  std::string message;
  std::string advice;    ///< What to do about it; may be empty.
  std::string excerpt;   ///< A short piece of the line.
  int caret = 0;         ///< The column of the caret in `excerpt`.
  bool absence = false;  ///< The cause is a module, a file or a macro that pmsc was not given.
};

/// Something that the user's files need and that pmsc was not given.
struct Missing {
  std::string what;    ///< Such as `module hdf5`.
  std::string option;  ///< That would supply it, such as `--library DIR`.
  std::string path;    ///< With `line`, the first place that needs it.
  int line = 0;
};

Diagnostic diagnose(Fault fault, Position where, std::string message, std::string advice = {});

/// `file:line:column: error: message`, then the excerpt, a caret and the advice.
std::string render(const Diagnostic& diagnostic);

/// The one exception that reports a fault of the input. Any other exception is a bug in pmsc.
class Error : public std::runtime_error {
 public:
  explicit Error(Diagnostic diagnostic);
  Error(Fault fault, Position where, std::string message, std::string advice = {});
  [[nodiscard]] const Diagnostic& diagnostic() const { return diagnostic_; }

 private:
  Diagnostic diagnostic_;
};

}  // namespace pmsc::core
