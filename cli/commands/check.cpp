#include "validate/check/check.hpp"

#include "cli/commands/commands.hpp"
#include "cli/corpus.hpp"
#include "cli/options.hpp"
#include "cli/validation.hpp"
#include "report/check/missing.hpp"
#include "report/check/verdicts.hpp"
#include "validate/check/replay.hpp"

namespace pmsc::cli {
namespace {

validate::CheckOptions check_options(const Arguments& arguments, const query::Sample& data) {
  validate::CheckOptions options{
      .model = model_options(arguments), .forms = chosen_forms(arguments), .seed = data.seed};
  constexpr int greatest_effort = 10'000;
  const auto times = static_cast<int>(arguments.integer("--effort", 1, 1, greatest_effort));
  for (auto* effort : {&options.search, &options.real_search}) {
    const validate::Effort usual = **effort;
    *effort = {usual.steps * times, usual.patience * times, usual.runs * times,
               usual.readings * times};
    if (data.json) effort->reset();
  }
  return options;
}

Status run_check(const Arguments& arguments, Console& console) {
  const query::Sample data = sample(arguments, console);
  validate::CheckOptions common = check_options(arguments, data);
  std::optional<validate::Compiler> compiler;
  if (arguments.has("--gfortran")) common.compiler = &compiler.emplace();
  const bool json = arguments.text("--format") == "json";
  const std::optional<core::Inlining> wanted = inlining(arguments);
  std::vector<report::Checked> all;
  bool mismatch = false;
  bool invalid = false;
  const auto deliver = [&](const report::Checked& checked) {
    mismatch = mismatch || checked.verdict.status == validate::Status::mismatch;
    if (!json) console.print(report::verdict_text(checked, arguments.has("--missed")));
    all.push_back(checked);
  };
  const auto check = [&](const std::string& file, const core::Routine& original) -> Delivery {
    auto options = common;
    core::Inlined inlined;
    try {
      if (wanted) inlined = inline_calls(original, *wanted);
    } catch (const std::exception&) {
      return [&, checked = report::Checked{file, original.name,
                                           validate::verdict_of_failure(original.position)}] {
        deliver(checked);
      };
    }
    if (inlined.calls > 0) options.original = &original;
    const core::Routine& routine = inlined.calls > 0 ? inlined.routine : original;
    if (data.json && !routine.refusal) {
      options.given.push_back(
          validate::read_replay(data.path, *data.json, routine.variables, data.settings));
    }
    return [&, checked = report::Checked{file, routine.name, validate::check(routine, options)}] {
      deliver(checked);
    };
  };
  // A file that the user named and that is not Fortran is wrong usage. One that was only found in
  // a folder is counted as refused.
  const auto unreadable = [&](const std::string& file, bool named) -> Delivery {
    return [&, named, checked = report::Checked{file, "", validate::verdict_of_failure({})}] {
      const core::Diagnostic reason = checked.verdict.reason.value_or(core::Diagnostic{});
      console.complain(render(reason));
      invalid = invalid || (named && reason.fault == core::Fault::invalid);
      deliver(checked);
    };
  };
  const auto missing = visit_corpus(arguments, console, {check, unreadable});
  console.print(json ? report::verdicts_json(all, missing)
                     : report::verdict_table(all) + report::missing_table(missing));
  if (mismatch) return Status::finding;
  return invalid ? Status::invalid : Status::done;
}

}  // namespace

Command check_command() {
  return {.name = "check",
          .summary = "Check that the model of each routine agrees with concrete runs",
          .operands = Operands::paths,
          .example = "pmsc check examples",
          .formats = {"text", "json"},
          .options = {forms_option(),
                      {"--gfortran", "", "Also compile the source, and compare its outputs"},
                      {"--effort", "N", "Search N times as long for inputs, and compare more runs"},
                      {"--missed", "", "List the reads that no run made"},
                      {"--data", "FILE", "Compare only the run on these data"},
                      {"--seed", "N", "The seed of the search for inputs"}},
          .run = run_check};
}

}  // namespace pmsc::cli
