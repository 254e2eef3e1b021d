#include <unordered_set>
#include <vector>

#include "pm/tree/sharing.hpp"
#include "sre/rewrite.hpp"
#include "supercompiler/minimise/calls.hpp"
#include "supercompiler/minimise/minimise.hpp"

namespace pmsc::supercompiler {

bool outline_shared_trees(pm::Forest& forest, System& system, Explanation& explanation) {
  const CallGraph graph = call_graph(system);
  std::vector<pm::Tree> roots;
  roots.reserve(graph.reached.size());
  for (const std::size_t function : graph.reached) roots.push_back(system[function].tree);
  const std::unordered_set<pm::Tree> chosen = pm::shared_subtrees(roots);
  if (chosen.empty()) return false;
  const auto arrivals = arrivals_in(forest, system, graph.reached);
  // A subtree uses only variables that all its owners have. `settle_arguments` drops the rest.
  sre::Rewriter rewriter(forest, [&](pm::Tree vertex, pm::Tree rebuilt) {
    if (!chosen.contains(vertex)) return rebuilt;
    const auto arrival = arrivals.find(vertex);
    if (arrival == arrivals.end()) return forest.none();
    Definition shared{system[arrival->second.owner].parameters, rebuilt, arrival->second.context};
    const auto count = static_cast<int>(shared.parameters.size());
    explanation.minimise(system.size(), "is a new name for a big subtree that has several uses");
    system.push_back(std::move(shared));
    return call_of(forest, system.size() - 1, forest.indices(count));
  });
  for (const std::size_t function : graph.reached) {
    const pm::Tree tree = rewriter(system[function].tree);
    system[function].tree = tree;
  }
  return true;
}

}  // namespace pmsc::supercompiler
