#include "validate/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "cli/progress.hpp"
#include "cli/validation.hpp"
#include "parser/budget.hpp"
#include "parser/parser.hpp"
#include "report/check/verdicts.hpp"
#include "report/input/spelling.hpp"
#include "validate/check/replay.hpp"

namespace pmsc::cli {
namespace {

/// The outcome of one file.
struct CheckedFile {
  std::vector<report::Checked> routines;
  std::set<std::string> routine_names;
  std::set<std::string> variable_names;
};

class FileChecker {
 public:
  FileChecker(const Arguments& arguments, Console& console, std::vector<std::string> paths)
      : library_(std::move(paths), read_options(arguments)),
        sample_(sample(arguments, console)),
        only_(report::squeezed(arguments.text("--routine"))),
        seconds_(timeout(arguments)),
        options_{.model = model_options(arguments),
                 .forms = chosen_forms(arguments),
                 .seed = sample_.seed} {
    constexpr int greatest_effort = 10'000;
    const auto times = static_cast<int>(arguments.integer("--effort", 1, 1, greatest_effort));
    auto& effort = *options_.search;
    effort = {effort.steps * times, effort.patience * times, effort.runs * times,
              effort.readings * times};
    if (sample_.json) options_.search.reset();
  }

  [[nodiscard]] CheckedFile check(const std::string& path, const std::optional<std::string>& bytes,
                                  int threads) const {
    CheckedFile file;
    std::vector<parser::Routine> routines;
    try {
      const parser::TimeLimit limit(seconds_);
      routines = library_.routines(path, bytes);
    } catch (const std::exception&) {
      file.routines.push_back({path, "", validate::verdict_of_failure({})});
    }
    for (const auto& routine : routines) {
      file.routine_names.insert(routine.name);
      for (const auto& variable : routine.variables) file.variable_names.insert(variable.name);
    }
    std::erase_if(routines, [&](const auto& each) { return !only_.empty() && each.name != only_; });
    run_in_order(routines.size(), threads, [&](std::size_t index) {
      return
          [&file, checked = report::Checked{path, routines[index].name, check(routines[index])}] {
            file.routines.push_back(checked);
          };
    });
    return file;
  }

 private:
  [[nodiscard]] validate::Verdict check(const parser::Routine& routine) const {
    const parser::TimeLimit limit(seconds_);
    auto options = options_;
    if (sample_.json && !routine.refusal) {
      options.given.push_back(
          validate::read_replay(sample_.path, *sample_.json, routine.variables, sample_.settings));
    }
    return validate::check(routine, options);
  }

  parser::Library library_;
  report::Sample sample_;
  std::string only_;
  double seconds_;
  validate::CheckOptions options_;
};

/// A name that means nothing in any file is a slip, and would make the result misleading.
void require_known_names(const Arguments& arguments, const CheckedFile& all) {
  const auto require = [](const char* option, const std::string& name,
                          const std::set<std::string>& known, const char* things) {
    if (known.empty() || known.contains(name)) return;
    usage_error(fmt::format("{} names '{}', which is not in these files", option, name),
                report::suggestion(name, std::vector(known.begin(), known.end()), things));
  };
  if (arguments.has("--routine")) {
    require("--routine", report::squeezed(arguments.text("--routine")), all.routine_names,
            "routines");
  }
  const auto options = model_options(arguments);
  for (const auto& setting : options.settings) {
    require("--set", setting.first, all.variable_names, "variables");
  }
  std::vector<std::string> assumed;
  for (const auto& text : options.assumptions) parser::parse_integer_expression(text, assumed);
  for (const auto& name : assumed) require("--assume", name, all.variable_names, "variables");
}

/// A file that the user named and that is not Fortran is wrong usage. One that was only found in
/// a folder is counted as refused.
Status status_of(const report::Checked& checked, const std::vector<std::string>& named) {
  if (checked.verdict.status == validate::Status::mismatch) return Status::finding;
  const bool unreadable =
      checked.routine.empty() && checked.verdict.reason->fault == parser::Fault::invalid;
  return unreadable && std::ranges::count(named, checked.file) > 0 ? Status::invalid : Status::done;
}

Status run_check(const Arguments& arguments, Console& console) {
  const auto& named = arguments.operands();
  const bool piped = named.empty() || named == std::vector<std::string>{"-"};
  const auto files = piped ? std::vector<std::string>{"-"} : parser::fortran_files(named);
  if (files.empty()) usage_error("there is no Fortran file in " + named.front());
  const auto bytes = piped ? std::optional(console.read("-")) : std::nullopt;
  auto searched = arguments.all("--library");
  if (!piped) searched.insert(searched.begin(), named.begin(), named.end());
  const FileChecker checker(arguments, console, std::move(searched));

  const bool json = arguments.text("--format") == "json";
  const int threads = jobs(arguments);
  const bool by_file = std::cmp_greater_equal(files.size(), 2 * threads);
  Progress progress(console);
  CheckedFile all;
  std::set<Status> statuses;
  const auto deliver = [&](std::size_t index, CheckedFile& file) {
    progress.hide();
    for (auto& checked : file.routines) {
      statuses.insert(status_of(checked, piped ? files : named));
      if (checked.routine.empty()) console.complain(render(*checked.verdict.reason));
      if (!json) console.print(report::verdict_text(checked, arguments.has("--missed")));
      all.routines.push_back(std::move(checked));
    }
    all.routine_names.merge(file.routine_names);
    all.variable_names.merge(file.variable_names);
    progress.show(fmt::format("checked {} of {} files", index + 1, files.size()));
  };
  run_in_order(files.size(), by_file ? threads : 1, [&](std::size_t index) {
    auto file = checker.check(files[index], bytes, by_file ? 1 : threads);
    return [&deliver, index, file = std::move(file)]() mutable { deliver(index, file); };
  });
  progress.hide();
  require_known_names(arguments, all);
  console.print(json ? report::verdicts_json(all.routines) : report::verdict_table(all.routines));
  if (statuses.contains(Status::finding)) return Status::finding;
  return statuses.contains(Status::invalid) ? Status::invalid : Status::done;
}

}  // namespace

Command check_command() {
  return {.name = "check",
          .summary = "Whether the model of each routine agrees with concrete runs",
          .operands = Operands::paths,
          .example = "pmsc check examples",
          .formats = {"text", "json"},
          .options = {forms_option(),
                      {"--effort", "N", "Search N times as long for inputs, and compare more runs"},
                      {"--missed", "", "List the reads that no run made"},
                      {"--data", "FILE", "Compare only the run on these data"},
                      {"--seed", "N", "The seed of the search for inputs"}},
          .run = run_check};
}

}  // namespace pmsc::cli
