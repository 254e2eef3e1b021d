#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>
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

  /// The file in the folders that is nearest to `user` and whose path ends with `name`. None if
  /// others, with other contents, are as near.
  std::optional<std::string> included(const std::string& name, const std::string& user);

  /// Does one of the Fortran files include a file of this one's name?
  bool is_included(const std::string& path);

  /// Orders files by how likely `user` is to mean them, the likeliest first: those that share most
  /// folders with it, then those under an earlier path, then those in the fewest folders.
  using Distance = std::tuple<std::ptrdiff_t, std::ptrdiff_t, std::ptrdiff_t>;
  [[nodiscard]] Distance distance(const std::string& path, const std::string& user) const;

 private:
  using Table = std::map<std::string, std::vector<std::string>>;
  const std::vector<std::string>& files();

  std::vector<std::string> paths_;
  std::optional<std::vector<std::string>> files_;
  std::optional<Table> by_stem_;
  std::optional<Table> by_heading_;
  std::optional<Table> by_file_name_;  ///< All that the folders hold, Fortran or not.
};

}  // namespace pmsc::parser::calls
