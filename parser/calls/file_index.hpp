#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "parser/vocabulary.hpp"

namespace pmsc::parser::calls {

/// Guesses, without parsing, which files define a module or a procedure. Not thread-safe.
class FileIndex {
 public:
  explicit FileIndex(std::vector<std::string> paths) : paths_(std::move(paths)) {}

  /// The files that are called `name`, with any extension.
  const std::vector<std::string>& named(const std::string& name);

  /// The files with a line that looks like the heading of `name`. The first call reads them all.
  const std::vector<std::string>& mentioning(const std::string& name);

 private:
  using Table = std::map<std::string, std::vector<std::string>>;
  const std::vector<std::string>& files();

  std::vector<std::string> paths_;
  std::optional<std::vector<std::string>> files_;
  std::optional<Table> by_stem_;
  std::optional<Table> by_heading_;
};

}  // namespace pmsc::parser::calls
