#pragma once

#include <functional>
#include <vector>

#include "parser/text/file_store.hpp"
#include "parser/text/statements.hpp"

namespace pmsc::parser {

/// Where the files that one main file includes are looked for.
struct IncludeSearch {
  std::string main;
  std::vector<std::string> folders;
  IncludeFinder find_elsewhere;

  /// As a compiler looks: beside `user`, which includes it, beside `main`, then in `folders`.
  [[nodiscard]] std::optional<std::string> nearby(const std::string& name,
                                                  const std::string& user) const;
  /// Likewise, and then elsewhere.
  [[nodiscard]] std::optional<std::string> anywhere(const std::string& name,
                                                    const std::string& user) const;
};

using ScanIncluded = std::function<std::vector<StatementText>(const SourceFile&)>;

/// Adds the statements to `result`, with those of its file in place of each INCLUDE line. If the
/// file is absent, the line stays, as `unread`. That of a well-known library becomes a USE.
void expand_includes(std::vector<StatementText> statements, const IncludeSearch& search,
                     FileStore& store, const ScanIncluded& scan, ScannedFile& result);

}  // namespace pmsc::parser
