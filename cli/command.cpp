#include "cli/command.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <utility>

#include "core/diagnostic.hpp"
#include "query/mapped.hpp"
#include "query/spelling.hpp"
#include "query/syntax.hpp"

namespace pmsc::cli {
namespace {

template <typename Number>
bool parses_as(const std::string& text, Number& number) {
  const char* end = text.data() + text.size();
  const auto [rest, error] = std::from_chars(text.data(), end, number);
  return error == std::errc() && rest == end;
}

Option repeatable(Option option) {
  option.repeatable = true;
  return option;
}

std::vector<Option> reading_options() {
  return {
      {"--routine", "NAME", "Only this routine"},
      repeatable({"--set", "NAME=VALUE", "Fix an integer, logical or character argument"}),
      repeatable(
          {"--assume", "CONDITION",
           "Take a condition on the integer arguments, such as 'n >= 1 .and. m < n', as known"}),
      inline_option(),
      repeatable({"--library", "DIR", "Look here for modules and callees"}),
      repeatable({"-I", "DIR", "Look here for included files"}),
      repeatable({"-D", "NAME[=VALUE]", "Define a preprocessor macro"}),
      {"--cpp", "", "Preprocess, whatever the file's name"},
      {"--compile-commands", "FILE", "Take each file's -D and -I from this compile_commands.json"},
      {"--fixed-form", "", "Read fixed source form, whatever the file's name"},
      {"--free-form", "", "Read free source form, whatever the file's name"},
  };
}

}  // namespace

Arguments::Arguments(std::optional<std::string> query, std::vector<std::string> operands,
                     Values given, Values defaults)
    : query_(std::move(query)),
      operands_(std::move(operands)),
      given_(std::move(given)),
      defaults_(std::move(defaults)),
      assumptions_(mapped(all("--assume"), query::parse_expression)) {}

std::vector<std::string> Arguments::all(const std::string& option) const {
  return has(option) ? given_.at(option) : std::vector<std::string>();
}

std::string Arguments::text(const std::string& option) const {
  if (has(option)) return given_.at(option).back();
  return defaults_.contains(option) ? defaults_.at(option).front() : "";
}

std::int64_t Arguments::integer(const std::string& option, std::int64_t otherwise,
                                std::int64_t least, std::int64_t most) const {
  if (!has(option)) return otherwise;
  std::int64_t number = 0;
  if (!parses_as(text(option), number) || number < least || number > most) {
    usage_error(fmt::format("{} takes an integer from {} to {}, not '{}'", option, least, most,
                            text(option)));
  }
  return number;
}

double Arguments::seconds(const std::string& option, double otherwise) const {
  if (!has(option)) return otherwise;
  double number = 0;
  if (!parses_as(text(option), number) || !std::isfinite(number) || number <= 0) {
    usage_error(
        fmt::format("{} takes a positive number of seconds, not '{}'", option, text(option)));
  }
  return number;
}

std::size_t Arguments::bytes(const std::string& option, std::size_t otherwise) const {
  if (!has(option)) return otherwise;
  const std::string size = query::squeezed(text(option));
  int shift = 0;
  for (const std::string unit : {"k", "m", "g", "t"}) {
    shift += 10;
    for (const std::string& ending : {unit, unit + "b", unit + "ib"}) {
      double number = 0;
      if (!size.ends_with(ending) ||
          !parses_as(size.substr(0, size.size() - ending.size()), number))
        continue;
      number = std::ldexp(number, shift);
      if (number >= 0x1p20 && number <= 0x1p60) return static_cast<std::size_t>(number);
    }
  }
  usage_error(
      fmt::format("{} takes a size of at least 1M, with its unit, not '{}'", option, text(option)),
      fmt::format("For example: {0} 800M, or {0} 1.5G", option));
}

std::vector<Option> common_options(const Command& command) {
  std::vector<Option> options{
      {"--format", "FORMAT",
       "The format of the result; the ending of the name after -o can also choose it",
       command.formats},
      {.name = "--output",
       .value = "FILE",
       .help = "Write the result to this file, whole or not at all",
       .alias = "-o"},
  };
  if (command.operands == Operands::word) return options;
  if (command.operands != Operands::none) {
    for (Option& option : reading_options()) options.push_back(std::move(option));
  }
  options.push_back({"--timeout", "SECONDS", "The time limit for each routine (default: 60)"});
  options.push_back(
      {"--memory", "SIZE",
       "The memory limit, such as 800M or 4G (default: 5/8 of the machine's or container's)"});
  options.push_back({.name = "--jobs",
                     .value = "N",
                     .help = "Use this many threads (default: one for each core)",
                     .alias = "-j"});
  return options;
}

std::vector<Option> all_options(const Command& command) {
  std::vector<Option> options = command.options;
  for (Option& option : common_options(command)) options.push_back(std::move(option));
  return options;
}

Option inline_option() {
  return {.name = "--inline",
          .value = "NAME,...",
          .help = "Replace the calls of known callees, or of these, by their statements",
          .repeatable = true,
          .implied = "*"};
}

std::vector<Option> with_data_options(std::vector<Option> own) {
  own.push_back({"--data", "FILE", R"(The arguments, in JSON: {"n": 3, "x": [4, 9, 2]})"});
  own.push_back({"--seed", "N", "The seed of the random data that is used without --data"});
  return own;
}

void usage_error(std::string message, std::string advice) {
  throw core::Error(core::Fault::invalid, {}, std::move(message), std::move(advice));
}

}  // namespace pmsc::cli
