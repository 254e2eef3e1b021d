// The only file that includes CLI11, which is slow to compile.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>
#include <utility>

#include "cli/command.hpp"
#include "cli/help.hpp"
#include "query/mapped.hpp"
#include "query/spelling.hpp"

namespace pmsc::cli {
namespace {

std::size_t most_operands(Operands operands) {
  if (operands == Operands::none) return 0;
  if (operands == Operands::paths) return SIZE_MAX;
  return operands == Operands::query_and_file ? 2 : 1;
}

const CLI::Option* declare(CLI::App& app, const Option& option) {
  const std::string names = option.alias.empty() ? option.name : option.alias + "," + option.name;
  if (!option.implied.empty()) return app.add_flag(names + "{" + option.implied + "}");
  if (option.value.empty()) return app.add_flag(names)->disable_flag_override();
  return app.add_option(names)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void check_choice(const Option& option, const std::string& value) {
  if (option.choices.empty() || std::ranges::count(option.choices, value) > 0) return;
  usage_error(fmt::format("{} cannot be '{}' here", option.name, value),
              query::suggestion(value, option.choices, "choices"));
}

/// CLI11's own words for these two slips name neither the remedy nor the option as it was typed.
void check_values(std::span<const std::string> words, const std::vector<Option>& options) {
  for (const Option& option : options) {
    if (!option.implied.empty()) continue;
    if (option.value.empty()) {
      const auto has_value = [&](const std::string& word) {
        return word.starts_with(option.name + "=");
      };
      if (std::ranges::any_of(words, has_value)) usage_error(option.name + " takes no value");
    } else if (words.back() == option.name ||
               (!option.alias.empty() && words.back() == option.alias)) {
      usage_error(words.back() + " needs a value", "Usage: " + synopsis(option));
    }
  }
}

/// The format that the ending of a file's name stands for; empty if there is none.
std::string format_by_ending(const std::string& path) {
  static const std::map<std::string, std::string> formats{
      {".json", "json"}, {".jsonl", "json"},  {".sarif", "sarif"},       {".tex", "latex"},
      {".dot", "dot"},   {".md", "markdown"}, {".markdown", "markdown"}, {".svg", "svg"},
      {".isl", "isl"},   {".html", "html"},   {".htm", "html"}};
  const auto found =
      formats.find(query::squeezed(std::filesystem::path(path).extension().string()));
  return found == formats.end() ? "" : found->second;
}

/// CLI11 leaves unknown options among the operands.
std::vector<std::string> operands_among(const std::vector<std::string>& rest,
                                        const std::vector<Option>& options) {
  std::vector<std::string> operands;
  bool only_operands = false;
  for (const std::string& word : rest) {
    if (!only_operands && word == "--") {
      only_operands = true;
    } else if (only_operands || word.size() < 2 || word.front() != '-') {
      operands.push_back(word);
    } else {
      const std::string name = word.substr(0, word.find('='));
      usage_error(fmt::format("unknown option '{}'", name),
                  query::suggestion(name, mapped(options, &Option::name), "options"));
    }
  }
  return operands;
}

/// A query has no dot or slash before its subscripts. So an operand that has one is taken for a
/// file even if there is none, and the error then says that the file is missing.
int likeness_to_file(const std::string& operand) {
  std::error_code error;
  const bool is_file = operand == "-" || (std::filesystem::exists(operand, error) &&
                                          !std::filesystem::is_directory(operand, error));
  const bool looks_like_path = operand.find_first_of("./") < operand.find('(');
  return static_cast<int>(is_file) + (2 * static_cast<int>(looks_like_path));
}

/// A query and a file come in either order, and each may be missing. This leaves only the file.
std::optional<std::string> take_query(std::vector<std::string>& operands) {
  if (operands.empty()) operands = {"-"};
  if (operands.size() == 1) {
    if (likeness_to_file(operands[0]) > 0) return std::nullopt;
    return std::exchange(operands[0], "-");
  }
  const std::size_t file = likeness_to_file(operands[0]) > likeness_to_file(operands[1]) ? 0 : 1;
  std::string query = operands[1 - file];
  operands = {operands[file]};
  return query;
}

}  // namespace

Arguments parse_arguments(const Command& command, std::span<const std::string> words) {
  const std::vector<Option> options = all_options(command);
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  const auto declared = mapped(options, [&](const Option& option) { return declare(app, option); });
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::ParseError& error) {
    if (!words.empty()) check_values(words, options);
    usage_error(error.what(), fmt::format("See 'pmsc {} --help'.", command.name));
  }

  Arguments::Values given;
  Arguments::Values defaults;
  for (std::size_t n = 0; n < options.size(); ++n) {
    if (!options[n].choices.empty()) defaults[options[n].name] = options[n].choices;
    for (const std::string& value : declared[n]->results()) {
      check_choice(options[n], value);
      given[options[n].name].push_back(value);
    }
  }
  if (given.contains("--output") && !given.contains("--format")) {
    const std::string format = format_by_ending(given["--output"].back());
    if (std::ranges::count(command.formats, format) > 0) given["--format"] = {format};
  }
  std::vector<std::string> operands = operands_among(app.remaining(), options);
  if (const std::size_t most = most_operands(command.operands); operands.size() > most) {
    usage_error(fmt::format("unexpected argument '{}'", operands[most]),
                "Usage: " + synopsis(command));
  }
  auto query = command.operands == Operands::query_and_file ? take_query(operands) : std::nullopt;
  return {std::move(query), std::move(operands), std::move(given), std::move(defaults)};
}

}  // namespace pmsc::cli
