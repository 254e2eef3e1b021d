#include <algorithm>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include "core/budget.hpp"
#include "pm/tree/operations.hpp"
#include "supercompiler/tidy/ladder.hpp"
#include "supercompiler/tidy/logic.hpp"
#include "supercompiler/tidy/tidy.hpp"

namespace pmsc::supercompiler {
namespace {

/// A tree with no more paths than this has nothing to gain from being listed as a ladder.
constexpr std::uint32_t smallest_climbed = 6;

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
  core::check_budget();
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

std::vector<Case> paths_of(pm::Forest& forest, pm::Tree tree, pm::Context context) {
  std::vector<Case> list;
  Clause above;
  list_paths(forest, tree, context, above, list);
  return list;
}

/// Each leaf takes the place of its last path.
std::vector<pm::Tree> leaves_of(const std::vector<Case>& paths) {
  std::vector<pm::Tree> leaves;
  for (const Case& path : paths) {
    std::erase(leaves, path.leaf);
    leaves.push_back(path.leaf);
  }
  return leaves;
}

/// Besides the last leaf, two are tried as "otherwise": the one with the most paths, and the one
/// that should come last.
std::vector<Case> shortest_regrouping(pm::Forest& forest, pm::Tree tree, pm::Context context,
                                      const LeafFilter& comes_last) {
  const std::vector<Case> paths = paths_of(forest, tree, context);
  const std::vector<pm::Tree> leaves = leaves_of(paths);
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

void append_case(std::vector<Case>& list, Case next) {
  if (list.empty() || list.back().leaf != next.leaf) {
    list.push_back(std::move(next));
  } else if (next.when.empty()) {
    list.back().when.clear();
  } else {
    list.back().when.insert(list.back().when.end(), next.when.begin(), next.when.end());
  }
}

/// One case for each leaf is easier to read than a ladder, and so may be a little longer.
std::vector<Case> shorter(std::vector<Case> by_leaf, std::vector<Case> by_rung) {
  return literals_in(by_leaf) <= literals_in(by_rung) + 2 ? std::move(by_leaf) : std::move(by_rung);
}

/// One case for each leaf, with `last` as "otherwise" if the tree can reach it.
std::vector<Case> ending_in(pm::Forest& forest, pm::Tree tree, pm::Context context, pm::Tree last) {
  std::vector<pm::Tree> leaves = leaves_of(paths_of(forest, tree, context));
  if (std::erase(leaves, last) > 0) leaves.push_back(last);
  return regrouped(forest, tree, context, leaves);
}

/// Lists a ladder rung by rung, so that no case repeats the tests of those above it. A leaf may
/// have several cases. Once the rest is small, it is regrouped if that is hardly longer.
std::vector<Case> climbed(pm::Forest& forest, pm::Tree tree, pm::Context context, pm::Tree last) {
  const Climb climb = tree->size > smallest_climbed ? first_climb(forest, tree) : Climb{};
  if (climb.tests == nullptr) return ending_in(forest, tree, context, last);
  std::vector<Case> list = ending_in(forest, climb.tests, context, forest.none());
  if (!pm::is_none(list.back().leaf)) return list;
  list.pop_back();
  const pm::Context passed = pm::assume(forest, context, pm::negate(forest, climb.tests));
  for (Case& next : climbed(forest, climb.rung, passed == nullptr ? context : passed, last)) {
    append_case(list, std::move(next));
  }
  if (tree->size > most_regrouped_paths) return list;
  return shorter(ending_in(forest, tree, context, last), std::move(list));
}

/// A ladder ends in the leaf that should come last, or else in its earliest source.
std::vector<Case> ladder_cases(pm::Forest& forest, pm::Tree tree, pm::Context context,
                               const LeafFilter& comes_last) {
  if (tree->size <= smallest_climbed) return shortest_regrouping(forest, tree, context, comes_last);
  std::vector<pm::Tree> leaves = pm::vertices(tree);
  std::erase_if(leaves, [](pm::Tree vertex) { return !pm::is_leaf(vertex); });
  pm::Tree last = *std::ranges::min_element(leaves, {}, [&](pm::Tree leaf) {
    return std::tuple(!comes_last || !comes_last(leaf), leaf->kind, leaf->target);
  });
  std::vector<Case> list = climbed(forest, tree, context, last);
  if (tree->size > most_regrouped_paths) return list;
  return shorter(shortest_regrouping(forest, tree, context, comes_last), std::move(list));
}

}  // namespace

std::vector<Case> cases(pm::Forest& forest, pm::Tree tree, pm::Context context,
                        const LeafFilter& comes_last) {
  if (context == nullptr) return {};
  // Pruning could make copies of a rung, each right on one way to it.
  if (is_ladder(forest, tree)) return ladder_cases(forest, tree, context, comes_last);
  tree = tree->partial ? tidy(forest, tree, context) : pm::prune(forest, tree, context);
  if (pm::is_none(tree)) return {};
  if (is_ladder(forest, tree)) return ladder_cases(forest, tree, context, comes_last);
  std::vector<Case> list = paths_of(forest, tree, context);
  list.back().when.clear();
  return list;
}

}  // namespace pmsc::supercompiler
