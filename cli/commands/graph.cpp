#include "report/graph/graph.hpp"
#include "cli/commands/commands.hpp"
#include "cli/driver.hpp"
#include "cli/options.hpp"
#include "pm/file/model_file.hpp"
#include "query/graphs.hpp"
#include "report/picture/graphviz.hpp"

namespace pmsc::cli {
namespace {

/// An output file whose name does not say its format is a model file.
std::string graph_format(const Arguments& arguments) {
  const std::string output = arguments.text("--output");
  const bool stores = !arguments.has("--format") && !output.empty() && output != "-";
  return stores ? "model" : arguments.text("--format");
}

report::Frame graph_frame(const std::string& format) {
  if (format == "text" || format == "json")
    return report::frame_of(report::format_named(format), "graph");
  if (format == "model") return {.convert = pm::model_file};
  return {.convert = format == "svg" ? report::dot_to_svg : nullptr};
}

/// A model is stored without a U-graph if it has none, or if that would pass a limit of its own.
Result stored_model(const query::Subject& subject, pm::Graph& graph, bool needs_uses) {
  if (!needs_uses && pm::inversion_refusal(graph)) return {pm::model_text(graph, nullptr)};
  try {
    return {pm::model_text(graph, query::use_graph_of(subject, graph).get())};
  } catch (const core::Error& error) {
    if (needs_uses || error.diagnostic().fault != core::Fault::limit) throw;
    return {.text = pm::model_text(graph, nullptr),
            .warning = "pmsc: warning: " + graph.routine +
                       " is stored without its U-graph: " + error.what() + "\n"};
  }
}

std::string drawn(const pm::UseGraph& uses, bool inverted, const std::string& format) {
  if (format == "text") return pm::listing(uses);
  if (format == "json") return report::graph_json(uses, inverted);
  return report::graph_dot(uses, inverted);
}

Status run_graph(const Arguments& arguments, Console& console) {
  const std::string format = graph_format(arguments);
  const bool inverted = arguments.text("--kind") == "use";
  const pm::Options options = model_options(arguments);
  const std::vector<query::Subject> subjects = load_subjects(arguments, console);
  if (format == "svg" && subjects.size() > 1) {
    usage_error("one picture shows one routine, and this file has several",
                "Choose one with --routine.");
  }
  return for_each_routine(arguments, console, subjects, graph_frame(format),
                          [&](const query::Subject& subject) -> Result {
                            const auto graph = query::graph_as_it_is(subject, options);
                            if (format == "model") return stored_model(subject, *graph, inverted);
                            if (!inverted) return {drawn(pm::sources_only(*graph), false, format)};
                            return {drawn(*query::use_graph_of(subject, *graph), true, format)};
                          });
}

}  // namespace

Command graph_command() {
  return {.name = "graph",
          .summary = "Print the S-graph or the U-graph, or store both in a model file",
          .example = "pmsc graph examples/max.f90 --kind use",
          .formats = {"text", "json", "dot", "svg", "model"},
          .options = {{"--kind",
                       "KIND",
                       "The sources of each read, or also the readers of each write",
                       {"source", "use"}}},
          .run = run_graph};
}

}  // namespace pmsc::cli
