#pragma once

#include <span>
#include <string>

#include "cli/command.hpp"

namespace pmsc::cli {

/// Parses what follows the command's name. Throws a usage `Error`. Without `--format`, `-o a.json`
/// gives that option too, if the command has such a format.
Arguments parse_arguments(const Command& command, std::span<const std::string> words);

}  // namespace pmsc::cli
