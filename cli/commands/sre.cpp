#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "report/format/json.hpp"
#include "report/sheet/equations.hpp"

namespace pmsc::cli {
namespace {

Status run_sre(const Arguments& arguments, Console& console) {
  const report::Format format = report::format_named(arguments.text("--format"));
  const pm::Options options = model_options(arguments);
  report::Frame frame = report::frame_of(format, "sre");
  frame.headings = false;  // A sheet of equations names its routine.
  const auto answer = [&](const query::Subject& subject) -> Result {
    const auto graph = subject.model(options);
    pm::complete(*graph);
    if (format == report::Format::json) return {report::equations_json(*graph)};
    return {report::show(report::equation_sheet(*graph), format)};
  };
  return for_each_routine(arguments, console, load_subjects(arguments, console), frame, answer);
}

}  // namespace

Command sre_command() {
  return {.name = "sre",
          .summary = "Print the system of recurrence equations",
          .example = "pmsc sre examples/max.f90",
          .formats = {"text", "json", "markdown", "latex"},
          .run = run_sre};
}

}  // namespace pmsc::cli
