#include "query/reach.hpp"

#include "pm/tree/operations.hpp"
#include "sre/unfold.hpp"

namespace pmsc::query {

Reach reach_of(pm::Graph& graph, const sre::Question& question) {
  pm::Forest& forest = graph.forest;
  Reach reach{.context = sre::context_of(graph, question)};
  reach.conditions = sre::conditions_of(graph, question);
  // A domain does not say where a loop that can be left early was left.
  for (const pm::LoopId id : pm::node_of(graph, question.port.node).loops) {
    const pm::Loop& loop = pm::loop_of(graph, id);
    if (loop.trip == pm::no_node) continue;
    const auto own = question.at.begin() + loop.depth;
    const pm::Linear last = forest.runtime(loop.trip, pm::Linears(question.at.begin(), own));
    if (loop.step.is_constant()) {
      reach.conditions.push_back(
          forest.nonnegative(loop.step.constant().sign() > 0 ? last - *own : *own - last));
    } else {
      reach.strides.push_back(
          {*own, pm::substitute(forest, loop.step, pm::binding(forest, question.at))});
    }
  }
  return reach;
}

}  // namespace pmsc::query
