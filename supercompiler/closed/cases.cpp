#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "parser/budget.hpp"
#include "pm/tree/operations.hpp"
#include "supercompiler/closed/logic.hpp"
#include "supercompiler/closed/tidy.hpp"

namespace pmsc::supercompiler {
namespace {

/// A tree with more paths than this is listed path by path.
constexpr std::size_t most_regrouped_paths = 64;

/// Which side of a branch is listed first: the simpler, and of two alike the general case rather
/// than the one at the edge.
bool true_side_first(pm::Forest& forest, pm::Tree branch, pm::Context context) {
  if (branch->then->size != branch->otherwise->size) {
    return branch->then->size < branch->otherwise->size;
  }
  if (is_predicate(branch->test)) return true;
  const bool equality = branch->test->kind == pm::TestKind::zero;
  const pm::Literal literal{branch->test, !equality};
  return gist(forest, {literal}, context) == Clause{literal};
}

/// Each path as a case. The second side of a branch need not repeat that the test failed.
void list_paths(pm::Forest& forest, pm::Tree tree, pm::Context context, Clause& above,
                std::vector<Case>& list) {
  parser::check_budget();
  while (!pm::is_leaf(tree)) {
    const pm::Split sides = pm::split(forest, context, tree->test);
    bool rest = sides.then != nullptr;
    if (sides.then != nullptr && sides.otherwise != nullptr) {
      const bool first = true_side_first(forest, tree, context);
      above.push_back({tree->test, first});
      list_paths(forest, first ? tree->then : tree->otherwise, first ? sides.then : sides.otherwise,
                 above, list);
      above.pop_back();
      rest = !first;
    }
    context = rest ? sides.then : sides.otherwise;
    tree = rest ? tree->then : tree->otherwise;
  }
  list.push_back({tree, {above}});
}

/// One case for each of the tree's distinct leaves, in the given order.
std::vector<Case> regrouped(pm::Forest& forest, pm::Tree tree, pm::Context context,
                            const std::vector<pm::Tree>& leaves) {
  std::vector<Case> list;
  for (auto taken = leaves.begin(); taken + 1 != leaves.end(); ++taken) {
    pm::Tree boolean = pm::map_leaves(forest, tree, [&](pm::Tree leaf) {
      if (leaf == *taken) return forest.yes();
      const bool earlier = std::find(taken, leaves.end(), leaf) == leaves.end();
      return earlier ? indifferent(forest) : forest.none();
    });
    list.push_back({*taken, clauses(forest, boolean, context)});
    for (const Clause& clause : list.back().when) {
      if (clause.size() == 1) context = pm::assume(forest, context, negated(clause.front()));
    }
  }
  list.push_back({leaves.back(), {}});
  return list;
}

std::size_t literals_in(const std::vector<Case>& list) {
  std::size_t count = 0;
  for (const Case& one : list) {
    for (const Clause& clause : one.when) count += clause.size();
  }
  return count;
}

/// Each leaf takes the place of its last path. Two are tried as "otherwise" instead: the one with
/// the most paths, and the one that should come last.
std::vector<Case> shortest_regrouping(pm::Forest& forest, pm::Tree tree, pm::Context context,
                                      const std::vector<Case>& paths,
                                      const LeafFilter& comes_last) {
  std::vector<pm::Tree> leaves;
  for (const Case& path : paths) {
    std::erase(leaves, path.leaf);
    leaves.push_back(path.leaf);
  }
  std::vector<pm::Tree> lasts;
  const auto try_last = [&](pm::Tree leaf) {
    if (std::ranges::count(lasts, leaf) == 0) lasts.push_back(leaf);
  };
  if (const auto wanted = comes_last ? std::ranges::find_if(leaves, comes_last) : leaves.end();
      wanted != leaves.end()) {
    try_last(*wanted);
  }
  try_last(leaves.back());
  try_last(*std::ranges::max_element(leaves.rbegin(), leaves.rend(), {}, [&](pm::Tree leaf) {
    return std::ranges::count(paths, leaf, &Case::leaf);
  }));
  std::vector<Case> best;
  for (pm::Tree last : lasts) {
    std::vector<pm::Tree> order = leaves;
    std::erase(order, last);
    order.push_back(last);
    std::vector<Case> list = regrouped(forest, tree, context, order);
    if (best.empty() || literals_in(list) < literals_in(best)) best = std::move(list);
  }
  return best;
}

}  // namespace

std::vector<Case> cases(pm::Forest& forest, pm::Tree tree, pm::Context context,
                        const LeafFilter& comes_last) {
  if (context == nullptr) return {};
  tree = tree->partial ? tidy(forest, tree, context) : pm::prune(forest, tree, context);
  if (pm::is_none(tree)) return {};
  std::vector<Case> list;
  Clause above;
  list_paths(forest, tree, context, above, list);
  if (list.size() <= most_regrouped_paths) {
    return shortest_regrouping(forest, tree, context, list, comes_last);
  }
  list.back().when.clear();
  return list;
}

}  // namespace pmsc::supercompiler
