#include "pm/tidy/ladder.hpp"

#include <algorithm>
#include <unordered_set>
#include <vector>

#include "core/budget.hpp"
#include "pm/tidy/tuning.hpp"

namespace pmsc::pm {
namespace {

/// `tree` with ⊥ for `rung`. Null if that has too many paths, or a big part of the rung.
Tree above_rung(Forest& forest, Tree tree, Tree rung, const std::unordered_set<Tree>& below,
                std::int64_t& paths_left) {
  if (tree == rung || is_leaf(tree)) {
    if (--paths_left < 0) return nullptr;
    return tree == rung ? forest.none() : tree;
  }
  if (tree->size > *tuning::largest_beside_rung && below.contains(tree)) return nullptr;
  Tree then = above_rung(forest, tree->then, rung, below, paths_left);
  if (then == nullptr) return nullptr;
  Tree otherwise = above_rung(forest, tree->otherwise, rung, below, paths_left);
  return otherwise == nullptr ? nullptr : forest.branch(tree->test, then, otherwise);
}

Tree larger_side(Tree branch) {
  return branch->then->size > branch->otherwise->size ? branch->then : branch->otherwise;
}

}  // namespace

Climb first_climb(Forest& forest, Tree tree) {
  if (is_leaf(tree)) return {};
  std::int64_t tries_left = *tuning::largest_regrouped;
  for (Tree rung = larger_side(tree); !is_leaf(rung); rung = larger_side(rung)) {
    core::check_budget();
    const std::vector<Tree> below = vertices(rung);
    if (--tries_left < 0) break;
    std::int64_t paths_left = *tuning::largest_regrouped;
    if (Tree tests = above_rung(forest, tree, rung, {below.begin(), below.end()}, paths_left)) {
      return {tests, rung};
    }
  }
  return {};
}

bool is_ladder(Forest& forest, Tree tree) {
  if (tree->partial) return false;
  if (tree->size <= *tuning::largest_regrouped) return true;
  const std::size_t count = vertices(tree).size();
  if (count > (tree->size > *tuning::paths_per_vertex * count ? *tuning::longest_ladder
                                                              : *tuning::longest_plain_ladder))
    return false;
  while (tree != nullptr && tree->size > *tuning::largest_regrouped)
    tree = first_climb(forest, tree).rung;
  return tree != nullptr;
}

}  // namespace pmsc::pm
