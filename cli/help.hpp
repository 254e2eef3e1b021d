#pragma once

#include <span>
#include <string>

#include "cli/command.hpp"

namespace pmsc::cli {

/// `pmsc source [QUERY] [FILE] [OPTIONS]`.
std::string synopsis(const Command& command);
/// `-o, --output FILE`, `--form closed|folded|tree`.
std::string synopsis(const Option& option);

struct QueryForm {
  const char* example;
  const char* meaning;
};

/// The queries of `source`.
std::span<const QueryForm> query_forms();

std::string help(std::span<const Command> commands);
std::string help(const Command& command);

}  // namespace pmsc::cli
