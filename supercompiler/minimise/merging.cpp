#include <map>
#include <tuple>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/constraints.hpp"
#include "supercompiler/minimise/calls.hpp"
#include "supercompiler/minimise/minimise.hpp"

namespace pmsc::supercompiler {
namespace {

pm::Tree with_callees(pm::Forest& forest, pm::Tree tree, const std::vector<std::size_t>& callees) {
  return pm::map_leaves(forest, tree, [&](pm::Tree leaf) {
    return is_call(leaf) ? call_of(forest, callees[callee(leaf)], leaf->args) : leaf;
  });
}

/// For each function, the first that is equal to it. All start as equal if their first tests are,
/// and a class is split as long as its members differ when calls are read as calls of classes.
std::vector<std::size_t> first_equals(pm::Forest& forest, const System& system,
                                      std::span<const std::size_t> functions) {
  std::vector<std::size_t> first(system.size());
  std::size_t classes = 0;
  for (bool by_test = true; classes < functions.size(); by_test = false) {
    std::map<std::tuple<std::size_t, std::size_t, int>, std::size_t> by_tree;
    std::vector<std::size_t> refined(system.size());
    for (const std::size_t function : functions) {
      core::check_budget();
      const Definition& own = system[function];
      const int top = pm::is_leaf(own.tree) ? -1 : own.tree->test->id;
      const int key = by_test ? top : with_callees(forest, own.tree, first)->id;
      refined[function] =
          by_tree.emplace(std::tuple(first[function], own.parameters.size(), key), function)
              .first->second;
    }
    first = std::move(refined);
    if (std::exchange(classes, by_tree.size()) == by_tree.size()) break;
  }
  return first;
}

}  // namespace

bool merge_equal_functions(pm::Forest& forest, System& system, Explanation& explanation) {
  const CallGraph graph = call_graph(system);
  const auto functions = std::span(graph.reached).subspan(1);
  const std::vector<std::size_t> first = first_equals(forest, system, functions);
  bool changed = false;
  for (const std::size_t function : functions) {
    if (first[function] == function) continue;
    explanation.minimise(function, "is equal to", first[function]);
    pm::Context& context = system[first[function]].context;
    context = pm::common_context(forest, context, system[function].context);
    changed = true;
  }
  if (!changed) return false;
  for (const std::size_t function : graph.reached) {
    system[function].tree = with_callees(forest, system[function].tree, first);
  }
  return true;
}

}  // namespace pmsc::supercompiler
