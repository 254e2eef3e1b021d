#include <algorithm>
#include <vector>

#include "sre/rewrite.hpp"
#include "supercompiler/minimise/calls.hpp"
#include "supercompiler/minimise/minimise.hpp"

namespace pmsc::supercompiler {
namespace {

/// Every vertex of the question is compared with the function's tree, so both must be small.
constexpr std::uint32_t largest_refolded = 16;

/// The calls whose first lap would end in `call`: `F(i)` for `F(i - 1)`, if `F(k)` calls `F(k -
/// 1)`.
std::vector<pm::Tree> calls_a_lap_earlier(pm::Forest& forest, const CallGraph& graph,
                                          pm::Tree call) {
  std::vector<pm::Tree> earlier;
  for (const pm::Tree lap : graph.calls[callee(call)]) {
    if (callee(lap) != callee(call)) continue;
    VariableSet solved;
    const pm::Substitution inverse = inverse_of(forest, lap->args, solved);
    if (solved.size() != lap->args.size()) continue;
    const pm::Tree own =
        call_of(forest, callee(call), forest.indices(static_cast<int>(solved.size())));
    earlier.push_back(pm::substitute(forest, pm::substitute(forest, own, inverse),
                                     pm::binding(forest, call->args)));
  }
  return earlier;
}

}  // namespace

void refold_laps(pm::Forest& forest, System& system, Explanation& explanation) {
  if (system[0].tree->size > largest_refolded) return;
  const CallGraph graph = call_graph(system);
  std::vector<pm::Tree> candidates;
  for (const pm::Tree call : graph.calls[0]) {
    if (system[callee(call)].tree->size > largest_refolded) continue;
    const std::vector<pm::Tree> earlier = calls_a_lap_earlier(forest, graph, call);
    candidates.insert(candidates.end(), earlier.begin(), earlier.end());
  }
  if (candidates.empty()) return;
  const std::size_t question = 0;
  const auto places = places_in(forest, system, {&question, 1});
  system[0].tree = sre::Rewriter(forest, [&](pm::Tree vertex, pm::Tree rebuilt) {
    if (pm::is_leaf(vertex) || !places.contains(vertex)) return rebuilt;
    const pm::Context context = places.at(vertex).context;
    for (const pm::Tree call : candidates) {
      if (vertex->size > system[callee(call)].tree->size) continue;
      const pm::Tree lap = pm::instantiate(forest, system[callee(call)].tree,
                                           pm::binding(forest, call->args), context);
      if (lap != vertex || !may_be_called_at(call, vertex)) continue;
      explanation.minimise(callee(call), "also gives the lap that stood before its call");
      return call;
    }
    return rebuilt;
  })(system[0].tree);
}

}  // namespace pmsc::supercompiler
