#include "cli/options.hpp"

#include <fmt/format.h>
#include <tbb/info.h>

#include <algorithm>
#include <sstream>

#include "core/budget.hpp"
#include "core/memory.hpp"
#include "pm/arith/integer.hpp"
#include "query/spelling.hpp"

namespace pmsc::cli {
namespace {

core::Settings settings_of(const Arguments& arguments) {
  core::Settings settings;
  for (const std::string& item : list_items(arguments, "--set")) {
    const std::size_t equals = item.find('=');
    const auto value =
        equals == std::string::npos ? std::nullopt : pm::Integer::parse(item.substr(equals + 1));
    if (equals == 0 || !value || !value->fits()) {
      usage_error(fmt::format("--set takes a name and a 64-bit integer, not '{}'", item),
                  "For example: --set n=8");
    }
    settings[item.substr(0, equals)] = value->to_int64();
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
  parser::ReadOptions options{.include_dirs = arguments.all("-I"), .defines = arguments.all("-D")};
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
  input.reading = read_options(arguments);
  input.bytes = console.read(input.path);
  // --timeout is for one routine, and a short one must not fail a whole file while it is read.
  constexpr double least_for_reading = 10;
  const core::TimeLimit limit(std::max(timeout(arguments), least_for_reading));
  return query::load(input);
}

}  // namespace pmsc::cli
