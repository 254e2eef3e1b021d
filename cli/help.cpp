#include "cli/help.hpp"

#include <fmt/format.h>

#include <array>

namespace pmsc::cli {
namespace {

std::string option_lines(std::span<const Option> options) {
  constexpr std::size_t column = 24;
  std::string text;
  for (const Option& option : options) {
    std::string left = synopsis(option);
    if (left.size() >= column) left += "\n  " + std::string(column, ' ');
    text += fmt::format("  {:<{}}{}\n", left, column, option.help);
  }
  return text;
}

}  // namespace

std::string synopsis(const Command& command) {
  constexpr std::array operands{"", " WORD", " [FILE]", " [QUERY] [FILE]", " PATH..."};
  return fmt::format("pmsc {}{} [OPTIONS]", command.name,
                     operands.at(static_cast<std::size_t>(command.operands)));
}

std::string synopsis(const Option& option) {
  std::string text = option.alias.empty() ? option.name : option.alias + ", " + option.name;
  if (!option.choices.empty()) return fmt::format("{} {}", text, fmt::join(option.choices, "|"));
  return option.value.empty() ? text : text + " " + option.value;
}

std::string help(std::span<const Command> commands) {
  std::string text =
      "pmsc says exactly which write produced the value that a Fortran read sees.\n\n"
      "Usage: pmsc COMMAND [ARGUMENTS] [OPTIONS]\n\nCommands:\n";
  for (const Command& command : commands) {
    text += fmt::format("  {:<12}{}\n", command.name, command.summary);
  }
  return text +
         "\nExample:\n  pmsc source 'R1(i)' examples/max.f90\n\n"
         "'pmsc COMMAND --help' describes a command, and 'pmsc --version' gives the version.\n";
}

std::string help(const Command& command) {
  std::string text = fmt::format("{}.\n\nUsage: {}\n\nExample:\n  {}\n", command.summary,
                                 synopsis(command), command.example);
  if (!command.options.empty()) text += "\nOptions:\n" + option_lines(command.options);
  return text + "\nCommon options:\n" + option_lines(common_options(command));
}

}  // namespace pmsc::cli
