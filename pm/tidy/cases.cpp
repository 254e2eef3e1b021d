#include <algorithm>
#include <cstddef>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "core/budget.hpp"
#include "pm/tidy/ladder.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tidy/tidy.hpp"
#include "pm/tree/operations.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// Which side of a branch is listed first: the simpler, and of two alike the general case rather
/// than the one at the edge.
bool true_side_first(Forest& forest, Tree branch, Context context) {
  if (branch->then->size != branch->otherwise->size) {
    return branch->then->size < branch->otherwise->size;
  }
  if (is_predicate(branch->test)) return true;
  const bool equality = branch->test->kind == TestKind::zero;
  const Literal literal{branch->test, !equality};
  return gist(forest, {literal}, context) == Clause{literal};
}

/// Each path as a case. The second side of a branch need not repeat that the test failed.
void list_paths(Forest& forest, Tree tree, Context context, Clause& above,
                std::vector<Case>& list) {
  core::check_budget();
  while (!is_leaf(tree)) {
    const Split sides = split(forest, context, tree->test);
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
std::vector<Case> regrouped(Forest& forest, Tree tree, Context context,
                            const std::vector<Tree>& leaves) {
  std::vector<Case> list;
  for (auto taken = leaves.begin(); taken + 1 != leaves.end(); ++taken) {
    Tree boolean = map_leaves(forest, tree, [&](Tree leaf) {
      if (leaf == *taken) return forest.yes();
      const bool earlier = std::find(taken, leaves.end(), leaf) == leaves.end();
      return earlier ? indifferent(forest) : forest.none();
    });
    list.push_back({*taken, clauses(forest, boolean, context)});
    for (const Clause& clause : list.back().when) {
      if (clause.size() == 1) context = assume(forest, context, negated(clause.front()));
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

std::vector<Case> paths_of(Forest& forest, Tree tree, Context context) {
  std::vector<Case> list;
  Clause above;
  list_paths(forest, tree, context, above, list);
  return list;
}

/// Each leaf takes the place of its last path.
std::vector<Tree> leaves_of(const std::vector<Case>& paths) {
  std::vector<Tree> leaves;
  for (const Case& path : paths) {
    std::erase(leaves, path.leaf);
    leaves.push_back(path.leaf);
  }
  return leaves;
}

/// Besides the last leaf, two are tried as "otherwise": the one with the most paths, and the one
/// that should come last.
std::vector<Case> shortest_regrouping(Forest& forest, Tree tree, Context context,
                                      const LeafFilter& comes_last) {
  const std::vector<Case> paths = paths_of(forest, tree, context);
  const std::vector<Tree> leaves = leaves_of(paths);
  std::vector<Tree> lasts;
  const auto try_last = [&](Tree leaf) {
    if (std::ranges::count(lasts, leaf) == 0) lasts.push_back(leaf);
  };
  if (const auto wanted = comes_last ? std::ranges::find_if(leaves, comes_last) : leaves.end();
      wanted != leaves.end()) {
    try_last(*wanted);
  }
  try_last(leaves.back());
  try_last(*std::ranges::max_element(leaves.rbegin(), leaves.rend(), {}, [&](Tree leaf) {
    return std::ranges::count(paths, leaf, &Case::leaf);
  }));
  std::vector<Case> best;
  for (Tree last : lasts) {
    std::vector<Tree> order = leaves;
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
  return literals_in(by_leaf) <= literals_in(by_rung) + *tuning::regrouping_slack
             ? std::move(by_leaf)
             : std::move(by_rung);
}

/// One case for each leaf, with `last` as "otherwise" if the tree can reach it.
std::vector<Case> ending_in(Forest& forest, Tree tree, Context context, Tree last) {
  std::vector<Tree> leaves = leaves_of(paths_of(forest, tree, context));
  if (std::erase(leaves, last) > 0) leaves.push_back(last);
  return regrouped(forest, tree, context, leaves);
}

/// Lists a ladder rung by rung, so that no case repeats the tests of those above it. A leaf may
/// have several cases. Once the rest is small, it is regrouped if that is hardly longer.
/// `known` are the first climbs.
std::vector<Case> climbed(Forest& forest, Tree tree, std::span<const Climb> known, Context context,
                          Tree last) {
  Climb climb;
  if (!known.empty()) {
    climb = known.front();
    known = known.subspan(1);
  } else if (tree->size > *tuning::smallest_climbed) {
    climb = first_climb(forest, tree);
  }
  if (climb.tests == nullptr) return ending_in(forest, tree, context, last);
  std::vector<Case> list = ending_in(forest, climb.tests, context, forest.none());
  if (!is_none(list.back().leaf)) return list;
  list.pop_back();
  const Context passed = assume(forest, context, negate(forest, climb.tests));
  for (Case& next :
       climbed(forest, climb.rung, known, passed == nullptr ? context : passed, last)) {
    append_case(list, std::move(next));
  }
  if (tree->size > *tuning::largest_regrouped) return list;
  return shorter(ending_in(forest, tree, context, last), std::move(list));
}

/// A ladder ends in the leaf that should come last, or else in its earliest source.
std::vector<Case> ladder_cases(Forest& forest, Tree tree, std::span<const Climb> climbs,
                               Context context, const LeafFilter& comes_last) {
  if (tree->size <= *tuning::smallest_climbed)
    return shortest_regrouping(forest, tree, context, comes_last);
  std::vector<Tree> leaves = vertices(tree);
  std::erase_if(leaves, [](Tree vertex) { return !is_leaf(vertex); });
  Tree last = *std::ranges::min_element(leaves, {}, [&](Tree leaf) {
    return std::tuple(!comes_last || !comes_last(leaf), leaf->kind, leaf->target);
  });
  std::vector<Case> list = climbed(forest, tree, climbs, context, last);
  if (tree->size > *tuning::largest_regrouped) return list;
  return shorter(shortest_regrouping(forest, tree, context, comes_last), std::move(list));
}

}  // namespace

std::vector<Case> cases(Forest& forest, Tree tree, Context context, const LeafFilter& comes_last) {
  if (context == nullptr) return {};
  // Pruning could make copies of a rung, each right on one way to it.
  if (const auto climbs = climbs_of(forest, tree)) {
    return ladder_cases(forest, tree, *climbs, context, comes_last);
  }
  tree = tree->partial ? tidy(forest, tree, context) : prune(forest, tree, context);
  if (is_none(tree)) return {};
  if (const auto climbs = climbs_of(forest, tree)) {
    return ladder_cases(forest, tree, *climbs, context, comes_last);
  }
  std::vector<Case> list = paths_of(forest, tree, context);
  list.back().when.clear();
  return list;
}

}  // namespace pmsc::pm
