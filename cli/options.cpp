#include "cli/options.hpp"

#include <fmt/format.h>
#include <tbb/info.h>

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "core/budget.hpp"
#include "core/memory.hpp"
#include "pm/arith/integer.hpp"
#include "query/spelling.hpp"

namespace pmsc::cli {
namespace {

void add_setting(core::Settings& settings, const std::string& text) {
  const std::size_t equals = text.find('=');
  const auto value =
      equals == std::string::npos ? std::nullopt : pm::Integer::parse(text.substr(equals + 1));
  if (equals == 0 || !value || !value->fits()) {
    usage_error(fmt::format("--set takes a name and a 64-bit integer, not '{}'", text),
                "For example: --set n=8");
  }
  settings[text.substr(0, equals)] = value->to_int64();
}

core::Settings settings_of(const Arguments& arguments) {
  core::Settings settings;
  for (const std::string& item : list_items(arguments, "--set")) add_setting(settings, item);
  return settings;
}

bool is_file(const std::string& operand) {
  std::error_code error;
  const auto status = std::filesystem::status(operand, error);
  return operand == "-" ||
         (std::filesystem::exists(status) && !std::filesystem::is_directory(status));
}

/// A query has no dot or slash before its subscripts. So an operand that has one is taken for a
/// file even if there is none, and the error then says that the file is missing.
bool looks_like_path(const std::string& operand) {
  return operand.substr(0, operand.find('(')).find_first_of("./") != std::string::npos;
}

int likeness_to_file(const std::string& operand) {
  return static_cast<int>(is_file(operand)) + (2 * static_cast<int>(looks_like_path(operand)));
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

QueryAndFile query_and_file(const Arguments& arguments) {
  const auto& operands = arguments.operands();
  if (operands.empty()) return {};
  if (operands.size() == 1) {
    if (likeness_to_file(operands[0]) > 0) return {.file = operands[0]};
    return {.query = operands[0]};
  }
  if (likeness_to_file(operands[0]) > likeness_to_file(operands[1])) {
    return {.query = operands[1], .file = operands[0]};
  }
  return {.query = operands[0], .file = operands[1]};
}

std::vector<query::Subject> load_subjects(const Arguments& arguments, Console& console,
                                          const std::string& file) {
  const pm::Options options = model_options(arguments);
  query::Input input{.path = file,
                     .reading = read_options(arguments),
                     .libraries = arguments.all("--library"),
                     .routine = arguments.text("--routine"),
                     .options = options};
  input.bytes = console.read(file);
  // --timeout is for one routine, and a short one must not fail a whole file while it is read.
  constexpr double least_for_reading = 10;
  const core::TimeLimit limit(std::max(timeout(arguments), least_for_reading));
  std::vector<query::Subject> subjects = query::load(input);
  query::check_names(subjects, options);
  return subjects;
}

std::vector<query::Subject> load_subjects(const Arguments& arguments, Console& console) {
  const auto& operands = arguments.operands();
  return load_subjects(arguments, console, operands.empty() ? "-" : operands.front());
}

}  // namespace pmsc::cli
