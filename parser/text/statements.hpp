#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/diagnostic.hpp"
#include "parser/text/read_options.hpp"

namespace pmsc::parser {

/// One statement as clean text: continuations joined, comments and the label removed, split at
/// semicolons, never empty. Outside character literals it is printable ASCII in lower case, and
/// a run of blanks is one blank. In fixed form, where blanks mean nothing, there are none. A
/// Hollerith constant has become a character literal. Parentheses are balanced, and their depth
/// and the statement's length are within the limits.
struct StatementText {
  std::string text;
  std::vector<Position> positions;  ///< One for each byte of `text`.
  std::vector<bool> after_blank;    ///< For each byte: did a blank, since removed, precede it?
  int label = 0;
  bool fixed_form = false;
  /// Set on an INCLUDE line that is still here, because its file could not be read.
  std::shared_ptr<const Diagnostic> unread;
};

struct ScannedFile {
  Sources sources;  ///< The file itself, then all that it includes.
  std::vector<StatementText> statements;
  bool preprocessed = false;
  std::vector<Missing> missing;
};

/// The last resort for an included file: gives the path of `name`, which the file `user` includes.
using IncludeFinder =
    std::function<std::optional<std::string>(const std::string& name, const std::string& user)>;

/// Fixed for ".f", free for ".F90" and so on. Automatic for an extension that is not Fortran's.
SourceForm form_by_extension(const std::string& extension);

/// Decodes, preprocesses and scans a file, and expands its INCLUDE lines. If `bytes` is given it
/// stands for the contents of `path`. Throws `Error`.
ScannedFile scan_file(const std::string& path, const std::optional<std::string>& bytes,
                      const ReadOptions& options, const IncludeFinder& find_elsewhere = {});

}  // namespace pmsc::parser
