#pragma once

#include <string>
#include <vector>

#include "parser/vocabulary.hpp"

namespace pmsc::parser {

enum class SourceForm { automatic, fixed, free };

struct ReadOptions {
  SourceForm form = SourceForm::automatic;  ///< Automatic: by the file's name, else by its text.
  std::vector<std::string> include_dirs;
  std::vector<std::string> defines;  ///< `NAME` or `NAME=VALUE`.
  bool preprocess = false;           ///< Whatever the file's name and text.
  /// The build's `compile_commands.json`. If empty, one is looked for above each file.
  std::string compile_commands;
};

}  // namespace pmsc::parser
