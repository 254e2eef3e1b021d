#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "parser/text/read_options.hpp"

namespace pmsc::parser {

/// How a project's build compiles each file, as far as a `compile_commands.json` tells. Not
/// thread-safe.
class BuildCommands {
 public:
  /// Throws `Error` if `given` names a database that cannot be read.
  explicit BuildCommands(ReadOptions given);

  /// The options that the user gave, over those of the file's command. Throws `Error` if the
  /// database that mentions the file is malformed.
  ReadOptions options_for(const std::string& path);

  [[nodiscard]] bool compiles(const std::string& path) { return command_for(path) != nullptr; }

 private:
  using Database = std::map<std::filesystem::path, ReadOptions>;

  const ReadOptions* command_for(const std::string& path);
  /// Those in the folder and in its folders named `build*`, as one.
  const Database& database_in(const std::filesystem::path& folder);

  ReadOptions given_;
  std::optional<Database> named_;
  std::map<std::filesystem::path, Database> found_;
};

}  // namespace pmsc::parser
