#include "report/graph/inverted.hpp"

#include "pm/verify.hpp"

namespace pmsc::report {

std::shared_ptr<const pm::UseGraph> use_graph_of(const query::Subject& subject, pm::Graph& graph) {
  const pm::StoredModel* stored = subject.stored();
  if (stored == nullptr) return std::make_shared<pm::UseGraph>(pm::invert(graph));
  if (stored->uses) return {std::shared_ptr<void>(), &*stored->uses};  // The subject owns it.
  pm::require_sound(graph);
  return std::make_shared<pm::UseGraph>(pm::invert(graph));
}

std::shared_ptr<pm::Graph> graph_as_it_is(const query::Subject& subject,
                                          const pm::Options& options) {
  if (subject.stored() == nullptr) return subject.model(options);
  return {std::shared_ptr<void>(), &subject.stored()->program->graph};
}

}  // namespace pmsc::report
