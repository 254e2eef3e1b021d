#include "report/picture/graphviz.hpp"

#include "core/diagnostic.hpp"
#include "core/process.hpp"
#include "report/notation/phrase.hpp"

namespace pmsc::report {

std::string dot_string(std::string_view text) {
  // Graphviz decodes entities in plain labels too.
  static const Escapes escapes{{'\n', "\\n"}, {'&', "&amp;"}, {'"', "\\\""}, {'\\', "\\\\"}};
  return '"' + escaped(text, escapes) + '"';
}

std::string dot_preamble(std::string_view name) {
  return "digraph " + dot_string(name) + R"( {
  graph [fontname="Helvetica", fontsize=11, nodesep=0.3, ranksep=0.35];
  node [fontname="Helvetica", fontsize=11, color="#444c56", height=0.3, margin="0.1,0.05"];
  edge [fontname="Helvetica", fontsize=10, color="#444c56", arrowsize=0.7];
)";
}

std::string dot_to_svg(const std::string& dot) {
  const core::Completion done =
      core::run_program({.arguments = {"dot", "-Tsvg"}, .input = dot, .package = "graphviz"});
  if (done.status != 0) {
    throw core::Error(core::Fault::unsupported, {},
                      "Graphviz could not lay out the graph: " + done.errors,
                      "--format dot prints the graph without a layout.");
  }
  return done.output;
}

}  // namespace pmsc::report
