#include "supercompiler/tidy/ladder.hpp"

#include <algorithm>
#include <unordered_set>
#include <vector>

#include "core/budget.hpp"

namespace pmsc::supercompiler {
namespace {

/// Climbing takes quadratic time, so a long tree is a ladder only if it cannot be written out.
constexpr std::size_t most_vertices_unshared = 400;
constexpr std::size_t most_ladder_vertices = 4000;
/// A subtree with no more leaves than this may be both above a rung and below it.
constexpr std::uint32_t largest_repeated = 3;

/// `tree` with ⊥ for `rung`. Null if that has too many paths, or a big part of the rung.
pm::Tree above_rung(pm::Forest& forest, pm::Tree tree, pm::Tree rung,
                    const std::unordered_set<pm::Tree>& below, int& paths_left) {
  if (tree == rung || pm::is_leaf(tree)) {
    if (--paths_left < 0) return nullptr;
    return tree == rung ? forest.none() : tree;
  }
  if (tree->size > largest_repeated && below.contains(tree)) return nullptr;
  pm::Tree then = above_rung(forest, tree->then, rung, below, paths_left);
  if (then == nullptr) return nullptr;
  pm::Tree otherwise = above_rung(forest, tree->otherwise, rung, below, paths_left);
  return otherwise == nullptr ? nullptr : forest.branch(tree->test, then, otherwise);
}

pm::Tree larger_side(pm::Tree branch) {
  return branch->then->size > branch->otherwise->size ? branch->then : branch->otherwise;
}

}  // namespace

Climb first_climb(pm::Forest& forest, pm::Tree tree) {
  if (pm::is_leaf(tree)) return {};
  int tries_left = most_regrouped_paths;
  for (pm::Tree rung = larger_side(tree); !pm::is_leaf(rung); rung = larger_side(rung)) {
    core::check_budget();
    const std::vector<pm::Tree> below = pm::vertices(rung);
    if (--tries_left < 0) break;
    int paths_left = most_regrouped_paths;
    if (pm::Tree tests = above_rung(forest, tree, rung, {below.begin(), below.end()}, paths_left)) {
      return {tests, rung};
    }
  }
  return {};
}

bool is_ladder(pm::Forest& forest, pm::Tree tree) {
  if (tree->partial) return false;
  if (tree->size <= most_regrouped_paths) return true;
  const std::size_t count = pm::vertices(tree).size();
  if (count > (tree->size > 3 * count ? most_ladder_vertices : most_vertices_unshared))
    return false;
  while (tree != nullptr && tree->size > most_regrouped_paths)
    tree = first_climb(forest, tree).rung;
  return tree != nullptr;
}

}  // namespace pmsc::supercompiler
