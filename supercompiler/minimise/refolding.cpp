#include <algorithm>
#include <vector>

#include "pm/tidy/tidy.hpp"
#include "sre/rewrite.hpp"
#include "supercompiler/minimise/calls.hpp"
#include "supercompiler/minimise/minimise.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

/// The calls whose first lap would end in `call`: `F(i)` for `F(i - 1)`, if `F(k)` calls `F(k -
/// 1)`.
std::vector<pm::Tree> calls_a_lap_earlier(pm::Forest& forest, const CallGraph& graph,
                                          pm::Tree call) {
  std::vector<pm::Tree> earlier;
  for (const pm::Tree lap : graph.calls[callee(call)]) {
    if (callee(lap) != callee(call)) continue;
    pm::VariableSet solved;
    const pm::Substitution inverse = inverse_of(forest, lap->args, solved);
    if (solved.size() != lap->args.size()) continue;
    const pm::Tree own =
        call_of(forest, callee(call), forest.indices(static_cast<int>(solved.size())));
    earlier.push_back(pm::substitute(forest, pm::substitute(forest, own, inverse),
                                     pm::binding(forest, call->args)));
  }
  return earlier;
}

/// Does one step of the call give `vertex`, in its context?
bool is_lap_of(pm::Forest& forest, const System& system, pm::Tree call, pm::Tree vertex,
               pm::Context context) {
  const pm::Tree tree = system[callee(call)].tree;
  if (tree->size > *tuning::largest_refolded || vertex->size > tree->size || call == vertex ||
      !may_be_called_at(call, vertex)) {
    return false;
  }
  const pm::Substitution args = pm::binding(forest, call->args);
  if (asks_more(forest, tree, args, vertex, context)) return false;
  const pm::Tree lap = pm::instantiate(forest, tree, args, context);
  return lap == vertex || (pm::is_leaf(lap) && !pm::has_runtime_integer(lap) &&
                           pm::is_leaf(vertex) && same_tree(forest, lap, vertex, context));
}

}  // namespace

void refold_laps(pm::Forest& forest, System& system, Explanation& explanation) {
  Definition& question = system[0];
  if (pm::is_leaf(question.tree) || question.tree->size > *tuning::largest_refolded) return;
  const CallGraph graph = call_graph(system);
  std::vector<pm::Tree> candidates = graph.calls[0];
  for (const pm::Tree call : graph.calls[0]) {
    const std::vector<pm::Tree> earlier = calls_a_lap_earlier(forest, graph, call);
    candidates.insert(candidates.end(), earlier.begin(), earlier.end());
  }
  for (const pm::Tree call : candidates) {
    const auto arrivals = arrivals_in(forest, system, std::span(graph.reached).first(1));
    const pm::Tree with_call = sre::Rewriter(forest, [&](pm::Tree vertex, pm::Tree rebuilt) {
      const auto arrival = arrivals.find(vertex);
      return arrival != arrivals.end() &&
                     is_lap_of(forest, system, call, vertex, arrival->second.context)
                 ? call
                 : rebuilt;
    })(question.tree);
    if (with_call == question.tree) continue;
    const pm::Tree shorter = pm::tidy(forest, with_call, question.context);
    if (shorter->size >= question.tree->size) continue;
    explanation.minimise(callee(call), "also gives a case that was spelled out beside its call");
    question.tree = shorter;
  }
}

}  // namespace pmsc::supercompiler
