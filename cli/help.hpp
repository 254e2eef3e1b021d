#pragma once

// What is made from the descriptions of the commands.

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

std::string man_page(std::span<const Command> commands);
std::string bash_completion(std::span<const Command> commands);
std::string zsh_completion(std::span<const Command> commands);

}  // namespace pmsc::cli
