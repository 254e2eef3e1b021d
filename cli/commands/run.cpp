#include "query/run.hpp"

#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "report/format/outputs.hpp"

namespace pmsc::cli {
namespace {

/// A model file has no statements for the direct engine.
query::Engine engine_for(const Arguments& arguments, const query::Subject& subject) {
  const bool stored = !arguments.has("--engine") && subject.stored() != nullptr;
  const std::string name = stored ? "sre" : arguments.text("--engine");
  if (name == "direct") return query::Engine::direct;
  return name == "sre" ? query::Engine::sre : query::Engine::dataflow;
}

Status run_run(const Arguments& arguments, Console& console) {
  const bool json = arguments.text("--format") == "json";
  const pm::Options options = model_options(arguments);
  const query::Sample data = sample(arguments, console);
  return for_each_routine(arguments, console, load_subjects(arguments, console),
                          json ? report::Frame() : report::frame_of(report::Format::text, "run"),
                          [&](const query::Subject& subject) -> Result {
                            const auto run =
                                query::run_routine(subject, options, data,
                                                   engine_for(arguments, subject), jobs(arguments));
                            return {json ? report::outputs_json(run, subject.variables())
                                         : report::outputs_text(run, subject.variables())};
                          });
}

}  // namespace

Command run_command() {
  return {.name = "run",
          .summary = "Run a routine and print its outputs",
          .example = "pmsc run examples/bubble.f90 --engine dataflow --set n=8",
          .formats = {"text", "json"},
          .options = with_data_options({{"--engine",
                                         "ENGINE",
                                         "Run the statements, the equations, or the U-graph",
                                         {"direct", "sre", "dataflow"}}}),
          .run = run_run};
}

}  // namespace pmsc::cli
