#include <optional>

#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "query/run.hpp"
#include "report/graph/readers.hpp"

namespace pmsc::cli {
namespace {

Status run_uses(const Arguments& arguments, Console& console) {
  const report::Format format = report::format_named(arguments.text("--format"));
  const pm::Options options = model_options(arguments);
  std::optional<query::Query> query;
  if (arguments.query()) query = query::parse_query(*arguments.query());
  const bool concrete = arguments.has("--data") || arguments.has("--seed");
  const query::Sample given = sample(arguments, console);
  const report::Frame frame = report::frame_of(format, "uses");

  const auto answer = [&](const query::Subject& subject) -> Result {
    const auto graph = subject.model(options);
    const auto writes = query::writes_named(*graph, query ? &*query : nullptr);
    // Only the S-graph of a model file has been proved sound, so its destinations are not used.
    const pm::UseGraph uses = pm::invert(*graph);
    std::string text;
    const auto add = [&](const auto& readers) {
      if (!text.empty()) text += frame.between;
      text += format == report::Format::json
                  ? report::readers_json(uses, readers)
                  : report::show(report::readers_sheet(uses, readers), format);
    };
    if (!concrete) {
      for (const query::Iteration& write : writes) add(query::readers_of(uses, write));
      return {text};
    }
    const core::Data data = query::assumed_data(subject, options, given);
    const auto pairs = sre::run_dataflow(uses, data, {.record_pairs = true}).pairs;
    for (const query::Iteration& write : writes) {
      if (const auto readers = query::readers_in_run(*graph, data, pairs, write)) add(*readers);
    }
    if (text.empty() && query) add(query::RunReaders{writes.front(), false});
    return {text};
  };
  return for_each_routine(arguments, console, load_subjects(arguments, console), frame, answer);
}

}  // namespace

Command uses_command() {
  return {
      .name = "uses",
      .summary = "Say which reads see the value of a write",
      .operands = Operands::query_and_file,
      .example = "pmsc uses 'S2(i)' examples/max.f90",
      .formats = {"text", "json", "markdown", "latex"},
      .options = with_data_options({}),
      .queries = {{"(none)", "Every write"},
                  {"S2, S2(i,1), S2(4,2)", "That write, at any iteration or at one that is given"},
                  {"a(j-1)", "Every assignment whose left side is written that way"},
                  {"a", "Every write of a"}},
      .run = run_uses};
}

}  // namespace pmsc::cli
