#pragma once

// The front end. A file passes through these folders in turn:
//
//   text/     bytes to clean statements, in which each character keeps its position
//   grammar/  statements to untyped trees, nested into constructs and program units
//   names/    scopes, types and constants; what each procedure's own statements touch
//   calls/    what a procedure may read and write through all that it calls
//   rewrite/  a routine to the core language of core/routine.hpp
//   link/     the other files that a file needs, for its modules and to run its callees

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/routine.hpp"
#include "parser/text/read_options.hpp"

namespace pmsc::parser {

class LibraryFiles;

/// All that can be had of a file, even if it is not valid.
struct FileContents {
  std::vector<Routine> routines;    ///< In source order, without the one that has `fault`.
  std::optional<Diagnostic> fault;  ///< The first.
  bool empty = false;               ///< The fault is that it has no statement.
};

/// A set of Fortran files that may use each other's modules and call each other's routines.
/// All its functions may be called from several threads at once.
class Library {
 public:
  /// `paths` are files, or folders to search for Fortran files. They are read only as far as the
  /// modules and callees of the files asked for make it necessary.
  explicit Library(const std::vector<std::string>& paths = {}, ReadOptions options = {});

  /// The routines of a file, in source order. If `bytes` is given it stands for the contents of
  /// `path`. Throws `Error` if the file is not valid Fortran; a routine that is merely
  /// unsupported has a `refusal`.
  [[nodiscard]] std::vector<Routine> routines(const std::string& path,
                                              const std::optional<std::string>& bytes = {}) const;

  /// Likewise, but it throws only if the file cannot be split into program units.
  [[nodiscard]] FileContents contents(const std::string& path,
                                      const std::optional<std::string>& bytes = {}) const;

  /// Does one of the files include this one? Then it need not be valid by itself.
  [[nodiscard]] bool is_included(const std::string& path) const;

  /// The modules, included files and macros that were needed so far and not found, each once.
  [[nodiscard]] std::vector<Missing> missing() const;

 private:
  std::shared_ptr<LibraryFiles> files_;  ///< The routines share it, to find their callees.
};

/// The files named, and the Fortran files in and below the folders named, in a fixed order.
std::vector<std::string> fortran_files(const std::vector<std::string>& paths);

/// Parses an expression of a query or an option, such as `2*i - 1` or `n >= 1 .and. m < n`.
/// Each distinct name becomes an integer scalar, appended to `names` unless it is there, and
/// references index `names`. `=` may stand for `==`, and `1 <= k < n` is a conjunction.
Expr parse_integer_expression(const std::string& text, std::vector<std::string>& names);

}  // namespace pmsc::parser
