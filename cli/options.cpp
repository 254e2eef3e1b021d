#include "cli/options.hpp"

#include <fmt/format.h>
#include <tbb/info.h>

#include <algorithm>
#include <sstream>

#include "core/budget.hpp"
#include "core/memory.hpp"
#include "query/spelling.hpp"

namespace pmsc::cli {
namespace {

[[noreturn]] void reject_setting(std::string_view given) {
  usage_error(fmt::format("--set takes names with values, not '{}'", given),
              "For example: --set n=8, or --set uplo=U,upper=true,title='a, b'");
}

/// Takes one value, with or without quotes, from the start of `rest`. Only its variable can tell
/// its type, so it stays a text.
std::optional<std::string> take_set_value(std::string_view& rest) {
  const auto skip_blanks = [&] {
    rest.remove_prefix(std::min(rest.find_first_not_of(" \t"), rest.size()));
  };
  skip_blanks();
  if (!rest.starts_with('\'') && !rest.starts_with('"')) {
    const std::string_view word = rest.substr(0, rest.find(','));
    rest.remove_prefix(word.size());
    if (word.empty()) return std::nullopt;
    return std::string(word.substr(0, word.find_last_not_of(" \t") + 1));
  }
  const char quote = rest.front();
  std::string text;
  while (rest.starts_with(quote)) {
    const std::size_t end = rest.find(quote, 1);
    if (end == std::string_view::npos) return std::nullopt;
    text += rest.substr(1, end - 1);
    rest.remove_prefix(end + 1);
    if (rest.starts_with(quote)) text += quote;  // It is doubled.
  }
  skip_blanks();
  return text;
}

core::Settings settings_of(const Arguments& arguments) {
  core::Settings settings;
  for (const std::string& given : arguments.all("--set")) {
    for (std::string_view rest = given;; rest.remove_prefix(1)) {
      const std::size_t equals = rest.find_first_of("=,");
      const std::string name = query::squeezed(rest.substr(0, equals));
      if (name.empty() || equals == std::string_view::npos || rest[equals] != '=') {
        reject_setting(given);
      }
      rest.remove_prefix(equals + 1);
      const auto value = take_set_value(rest);
      if (!value || (!rest.empty() && rest.front() != ',')) reject_setting(given);
      settings[name] = *value;
      if (rest.empty()) break;
    }
  }
  return settings;
}

}  // namespace

std::vector<std::string> list_items(const Arguments& arguments, const std::string& option) {
  std::vector<std::string> items;
  for (const std::string& given : arguments.all(option)) {
    std::istringstream list(query::squeezed(given) + ",");
    for (std::string item; std::getline(list, item, ',');) items.push_back(item);
  }
  return items;
}

parser::ReadOptions read_options(const Arguments& arguments) {
  parser::ReadOptions options{.include_dirs = arguments.all("-I"),
                              .defines = arguments.all("-D"),
                              .preprocess = arguments.has("--cpp"),
                              .compile_commands = arguments.text("--compile-commands")};
  if (arguments.has("--fixed-form") && arguments.has("--free-form")) {
    usage_error("--fixed-form and --free-form exclude each other");
  }
  if (arguments.has("--fixed-form")) options.form = parser::SourceForm::fixed;
  if (arguments.has("--free-form")) options.form = parser::SourceForm::free;
  return options;
}

pm::Options model_options(const Arguments& arguments) {
  return {.settings = settings_of(arguments), .assumptions = arguments.assumptions()};
}

std::optional<core::Inlining> inlining(const Arguments& arguments) {
  if (!arguments.has("--inline")) return std::nullopt;
  const std::vector<std::string> names = list_items(arguments, "--inline");
  if (std::ranges::count(names, inline_option().implied) > 0) return core::Inlining{};
  return core::Inlining{{names.begin(), names.end()}};
}

query::Sample sample(const Arguments& arguments, Console& console) {
  query::Sample result{
      .path = arguments.text("--data"),
      .settings = settings_of(arguments),
      .seed = static_cast<std::uint64_t>(arguments.integer("--seed", 1, 0, INT64_MAX))};
  if (arguments.has("--data")) result.json = console.read(result.path);
  return result;
}

double timeout(const Arguments& arguments) { return arguments.seconds("--timeout", 60); }

int jobs(const Arguments& arguments) {
  constexpr int most = 1024;
  const auto wanted = arguments.integer("--jobs", tbb::info::default_concurrency(), 1, most);
  return static_cast<int>(std::min(static_cast<std::size_t>(wanted), core::most_jobs()));
}

std::vector<query::Subject> load_subjects(const Arguments& arguments, Console& console) {
  query::Input input{.path = arguments.file(),
                     .libraries = arguments.all("--library"),
                     .routine = arguments.text("--routine")};
  input.options = model_options(arguments);
  input.inlining = inlining(arguments);
  input.reading = read_options(arguments);
  input.bytes = console.read(input.path);
  // --timeout is for one routine, and a short one must not fail a whole file while it is read.
  constexpr double least_for_reading = 10;
  const core::TimeLimit limit(std::max(timeout(arguments), least_for_reading));
  return query::load(input);
}

}  // namespace pmsc::cli
