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
  Layout layout = layout_of(format, "sre");
  layout.headings = false;  // A sheet of equations names its routine.
  return for_each_routine(arguments, console, load_subjects(arguments, console), layout,
                          [&](const query::Subject& subject) -> Result {
                            const auto graph = subject.model(options);
                            pm::complete(*graph);
                            if (format == report::Format::json)
                              return {report::equations_json(*graph)};
                            return {report::show(report::equation_sheet(*graph), format)};
                          });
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
