#include <unordered_map>
#include <unordered_set>

#include "sre/rewrite.hpp"
#include "supercompiler/minimise/calls.hpp"
#include "supercompiler/minimise/minimise.hpp"

namespace pmsc::supercompiler {
namespace {

/// A shared subtree with at most this many tests and calls is written out at each use.
constexpr int heaviest_repeated = 3;

std::unordered_set<pm::Tree> big_shared_trees(const System& system, const CallGraph& graph) {
  struct Count {
    int uses = 0;
    int weight = 0;
  };
  const std::vector<pm::Tree> all = vertices_upwards(system, graph.reached);
  std::unordered_map<pm::Tree, Count> counts;
  for (const std::size_t function : graph.reached) ++counts[system[function].tree].uses;
  for (const pm::Tree vertex : all) {
    if (pm::is_leaf(vertex)) continue;
    ++counts[vertex->then].uses;
    ++counts[vertex->otherwise].uses;
  }
  std::unordered_set<pm::Tree> chosen;
  for (const pm::Tree vertex : all) {
    Count& count = counts.at(vertex);
    count.weight = pm::is_leaf(vertex)
                       ? static_cast<int>(is_call(vertex))
                       : 1 + counts.at(vertex->then).weight + counts.at(vertex->otherwise).weight;
    if (count.uses > 1 && count.weight > heaviest_repeated) {
      chosen.insert(vertex);
      count.weight = 1;
    }
  }
  return chosen;
}

}  // namespace

bool outline_shared_trees(pm::Forest& forest, System& system, Explanation& explanation) {
  const CallGraph graph = call_graph(system);
  const std::unordered_set<pm::Tree> chosen = big_shared_trees(system, graph);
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
