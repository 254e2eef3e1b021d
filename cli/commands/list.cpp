#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "report/format/inventory.hpp"

namespace pmsc::cli {
namespace {

Status run_list(const Arguments& arguments, Console& console) {
  const bool json = arguments.text("--format") == "json";
  const pm::Options options = model_options(arguments);
  const Layout layout = json ? json_layout("pmsc-list/1", "routines") : Layout{.between = "\n"};
  return for_each_routine(
      arguments, console, load_subjects(arguments, console), layout,
      [&](const query::Subject& subject) -> Result {
        const auto graph = subject.model(options);
        return {json ? report::inventory_json(*graph) : report::inventory_text(*graph)};
      });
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
