#include "cli/help.hpp"

#include <fmt/format.h>

#include <array>
#include <sstream>
#include <utility>

namespace pmsc::cli {
namespace {

/// A term, and beside it its meaning on as many lines as that needs.
std::string help_entry(const std::string& term, const std::string& meaning) {
  constexpr std::size_t margin = 26;
  constexpr std::size_t width = 100;
  std::string text;
  std::string line = "  " + term;
  if (line.size() >= margin) text = std::exchange(line, {}) + "\n";
  line.resize(margin - 1, ' ');
  std::istringstream rest(meaning);
  for (std::string word; rest >> word;) {
    if (line.size() + word.size() >= width) {
      text += line + "\n";
      line.assign(margin - 1, ' ');
    }
    line += " " + word;
  }
  return text + line + "\n";
}

std::string option_lines(std::span<const Option> options) {
  std::string text;
  for (const Option& option : options) text += help_entry(synopsis(option), description(option));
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
  if (!option.implied.empty()) return fmt::format("{}[={}]", text, option.value);
  return option.value.empty() ? text : text + " " + option.value;
}

std::string description(const Option& option) {
  if (option.choices.empty()) return option.help;
  return fmt::format("{} (default: {})", option.help, option.choices.front());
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
  if (!command.queries.empty()) text += "\nQueries:\n";
  for (const QueryForm& form : command.queries) text += help_entry(form.example, form.meaning);
  if (!command.options.empty()) text += "\nOptions:\n" + option_lines(command.options);
  return text + "\nCommon options:\n" + option_lines(common_options(command));
}

}  // namespace pmsc::cli
