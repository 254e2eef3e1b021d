#include "tests/supercompiler/closed/closing.hpp"

#include <fmt/format.h>

#include <cstddef>
#include <fstream>
#include <iterator>
#include <vector>

#include "parser/parser.hpp"
#include "pm/model.hpp"
#include "pm/text.hpp"

namespace pmsc::supercompiler {
namespace {

std::string candidate_text(pm::Graph& graph, const Candidate& candidate, const pm::Names& names) {
  std::vector<std::string> conditions;
  for (const pm::Literal literal : candidate.where)
    conditions.push_back(pm::to_text(literal, names));
  for (pm::Tree guard : candidate.guards) {
    const auto literal = pm::as_literal(guard);
    conditions.push_back(literal ? pm::to_text(*literal, names) : pm::to_text(guard, names));
  }
  return fmt::format("{} if {}",
                     pm::to_text(graph.forest.node(candidate.write, candidate.args), names),
                     fmt::join(conditions, ", "));
}

std::string closed_text(pm::Graph& graph, const Answer& answer, pm::Tree tree) {
  pm::Names names{.graph = &graph, .indices = answer.question.vars};
  if (tree->kind == pm::VertexKind::branch) {
    return fmt::format("({} -> {} : {})", pm::to_text(pm::Literal{tree->test, true}, names),
                       closed_text(graph, answer, tree->then),
                       closed_text(graph, answer, tree->otherwise));
  }
  if (tree->kind != pm::VertexKind::search) return pm::to_text(tree, names);
  const Search& search = answer.searches[static_cast<std::size_t>(tree->target)];
  names.locals = search.vars;
  std::vector<std::string> candidates;
  for (const Candidate& candidate : search.candidates) {
    candidates.push_back(candidate_text(graph, candidate, names));
  }
  return fmt::format("last [{}] else {}", fmt::join(candidates, "; "),
                     closed_text(graph, answer, search.otherwise));
}

}  // namespace

Closing::Closing(const std::string& text, const pm::Options& options)
    : program_(pm::build_model(parser::Library().routines("test.f90", text).front(), options)),
      supercompiler_(std::make_unique<Supercompiler>(program_->graph)) {}

Closing Closing::of_file(const std::string& path) {
  std::ifstream file(PMSC_SOURCE_DIR "/" + path);
  return Closing({std::istreambuf_iterator<char>(file), {}});
}

Answer Closing::answer(int read, bool through_copies) {
  const pm::PortId port = pm::reads_of(graph()).at(static_cast<std::size_t>(read) - 1);
  return supercompiler_->answer(sre::general_question(graph(), port),
                                {.form = Form::closed, .through_copies = through_copies});
}

std::string Closing::text(int read, bool through_copies) {
  const Answer closed = answer(read, through_copies);
  if (closed.form != Form::closed) return "no closed form: " + closed.no_closed_form;
  return closed_text(graph(), closed, closed.tree);
}

}  // namespace pmsc::supercompiler
