#include "lint/lint.hpp"

#include <algorithm>
#include <utility>

#include "cli/commands/commands.hpp"
#include "cli/corpus.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "report/check/missing.hpp"
#include "report/lint/findings.hpp"

namespace pmsc::cli {
namespace {

/// The loops keep their verdicts, since a directive must suit the text as it stands. A callee's
/// write that this caller has no use for is no fault.
void look_into_callees(report::Linted& linted, const core::Inlined& inlined,
                       const pm::Options& options) {
  if (inlined.calls == 0) return;
  linted.sources = inlined.routine.sources;
  linted.report.findings = lint::examine(inlined.routine, options).findings;
  std::erase_if(linted.report.findings, [](const lint::Finding& finding) {
    return finding.rule == lint::Rule::dead_write && !core::calls_to(finding.position).empty();
  });
}

Status run_lint(const Arguments& arguments, Console& console) {
  const std::string format = arguments.text("--format");
  const pm::Options options = model_options(arguments);
  const bool with_loops = !arguments.has("--no-loops");
  const std::optional<core::Inlining> wanted = inlining(arguments);
  std::vector<report::Linted> all;
  Status status = Status::done;
  const auto failed = [&](const query::Subject* subject) {
    return [&, failure = current_failure(subject)] {
      console.complain(failure.text);
      status = std::max(status, failure.status);
    };
  };
  const auto examine = [&](const std::string&, const core::Routine& routine) -> Delivery {
    report::Linted linted{routine.name, routine.sources};
    try {
      linted.report = lint::examine(routine, options);
      if (wanted) look_into_callees(linted, inline_calls(routine, *wanted), options);
    } catch (const std::exception&) {
      const query::Subject subject(routine);
      return failed(&subject);
    }
    if (!with_loops) linted.report.loops.clear();
    return [&, linted = std::move(linted)] {
      if (format == "text") console.print(report::findings_text(linted));
      if (!std::ranges::all_of(linted.report.findings, &lint::Finding::silenced)) {
        status = std::max(status, Status::finding);
      }
      all.push_back(linted);
    };
  };
  const auto missing = visit_corpus(
      arguments, console,
      {examine, [&](const std::string&, bool) -> Delivery { return failed(nullptr); }});
  const bool failed_alone = all.empty() && status != Status::done;
  if (!missing.empty() && (failed_alone || format != "text")) {
    console.complain(report::missing_table(missing));
  }
  if (failed_alone) return status;
  if (format == "text")
    console.print(report::findings_summary(all) + report::missing_table(missing));
  if (format == "json") console.print(report::findings_json(all));
  if (format == "sarif") console.print(report::findings_sarif(all, PMSC_VERSION));
  return status;
}

}  // namespace

Command lint_command() {
  return {.name = "lint",
          .summary = "Find uninitialised reads, dead writes, bad subscripts and parallel loops",
          .operands = Operands::paths,
          .example = "pmsc lint examples/paths.f90",
          .formats = {"text", "json", "sarif"},
          .options = {{"--no-loops", "", "Give only the findings"}},
          .run = run_lint};
}

}  // namespace pmsc::cli
