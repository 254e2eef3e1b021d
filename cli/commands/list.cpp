#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "report/format/inventory.hpp"

namespace pmsc::cli {
namespace {

Status run_list(const Arguments& arguments, Console& console) {
  const report::Format format = report::format_named(arguments.text("--format"));
  const pm::Options options = model_options(arguments);
  report::Frame frame = report::frame_of(format, "list", "routines");
  frame.headings = false;  // A list names its routine.
  const auto answer = [&](const query::Subject& subject) -> Result {
    const auto graph = subject.model(options);
    if (format == report::Format::json) return {report::inventory_json(*graph)};
    return {report::inventory_text(*graph)};
  };
  return for_each_routine(arguments, console, load_subjects(arguments, console), frame, answer);
}

}  // namespace

Command list_command() {
  return {.name = "list",
          .summary = "List each routine's writes, reads and predicates, with their ids",
          .example = "pmsc list examples/bubble.f90",
          .formats = {"text", "json"},
          .run = run_list};
}

}  // namespace pmsc::cli
