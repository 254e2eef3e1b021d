#pragma once

#include <span>
#include <string>

#include "cli/command.hpp"

namespace pmsc::cli {

/// `pmsc source [QUERY] [FILE] [OPTIONS]`.
std::string synopsis(const Command& command);
/// `-o, --output FILE`, `--form closed|folded|tree`.
std::string synopsis(const Option& option);

/// The help of an option, with the default of one that has choices.
std::string description(const Option& option);

std::string help(std::span<const Command> commands);
std::string help(const Command& command);

}  // namespace pmsc::cli
