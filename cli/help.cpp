#include "cli/help.hpp"

#include <fmt/format.h>

#include <array>

namespace pmsc::cli {
namespace {

constexpr std::size_t help_column = 24;

std::string option_lines(std::span<const Option> options) {
  std::string text;
  for (const Option& option : options) {
    std::string left = synopsis(option);
    if (left.size() >= help_column) left += "\n  " + std::string(help_column, ' ');
    text += fmt::format("  {:<{}}{}\n", left, help_column, option.help);
  }
  return text;
}

}  // namespace

std::string synopsis(const Command& command) {
  constexpr std::array operands{"", " man|bash|zsh", " [FILE]", " [QUERY] [FILE]", " PATH..."};
  return fmt::format("pmsc {}{} [OPTIONS]", command.name,
                     operands.at(static_cast<std::size_t>(command.operands)));
}

std::string synopsis(const Option& option) {
  std::string text = option.alias.empty() ? option.name : option.alias + ", " + option.name;
  if (!option.choices.empty()) return fmt::format("{} {}", text, fmt::join(option.choices, "|"));
  return option.value.empty() ? text : text + " " + option.value;
}

std::span<const QueryForm> query_forms() {
  static constexpr std::array<QueryForm, 5> forms{{
      {"R3, R3(i,1), R3(4,2)", "That read, at any iteration or at one that is given"},
      {"a(j-1)", "Every read written that way; if there is none, that cell on return"},
      {"a", "Every read of a"},
      {"a(k)@12", "That cell just before line 12"},
      {"a(k)@end", "That cell on return"},
  }};
  return forms;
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
  if (command.name == "source") {
    text += "\nQueries (with none, every read):\n";
    for (const QueryForm& form : query_forms()) {
      text += fmt::format("  {:<{}}{}\n", form.example, help_column, form.meaning);
    }
  }
  if (!command.options.empty()) text += "\nOptions:\n" + option_lines(command.options);
  return text + "\nCommon options:\n" + option_lines(common_options(command));
}

}  // namespace pmsc::cli
