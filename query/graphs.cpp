#include "query/graphs.hpp"

#include <algorithm>

namespace pmsc::query {

std::shared_ptr<const pm::UseGraph> use_graph_of(const Subject& subject, pm::Graph& graph) {
  const pm::StoredModel* stored = subject.stored();
  if (stored == nullptr) return std::make_shared<pm::UseGraph>(pm::invert(graph));
  if (stored->uses) return {std::shared_ptr<void>(), &*stored->uses};  // The subject owns it.
  pm::require_sound(graph);
  return std::make_shared<pm::UseGraph>(pm::invert(graph));
}

std::shared_ptr<pm::Graph> graph_as_it_is(const Subject& subject, const pm::Options& options) {
  if (subject.stored() == nullptr) return subject.model(options);
  return {std::shared_ptr<void>(), &subject.stored()->program->graph};
}

Outcome outcome_of(const pm::Verdict& verdict) {
  if (verdict.objections.empty()) return Outcome::proved;
  return std::ranges::any_of(verdict.objections, &pm::Objection::decided) ? Outcome::violated
                                                                          : Outcome::undecided;
}

Proof prove(const Subject& subject, const pm::Options& options) {
  Proof proof{.graph = graph_as_it_is(subject, options)};
  proof.inverted = subject.stored() != nullptr ? subject.stored()->uses.has_value()
                                               : !pm::inversion_refusal(*proof.graph);
  const auto uses = proof.inverted ? use_graph_of(subject, *proof.graph) : nullptr;
  proof.verdict = pm::verify(*proof.graph, uses.get());
  return proof;
}

}  // namespace pmsc::query
