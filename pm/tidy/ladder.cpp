#include "pm/tidy/ladder.hpp"

#include <algorithm>
#include <unordered_set>
#include <vector>

#include "core/budget.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// Cuts a tree off above one rung.
class RungCutter {
 public:
  RungCutter(Forest& forest, Tree rung) : forest_(forest), rung_(rung) {}

  /// `tree` with ⊥ for the rung. Null if that has too many paths, or a big part of the rung.
  Tree operator()(Tree tree) {
    if (tree == rung_ || is_leaf(tree)) {
      if (--paths_left_ < 0) return nullptr;
      return tree == rung_ ? forest_.none() : tree;
    }
    if (tree->size > *tuning::largest_beside_rung && is_in_rung(tree)) return nullptr;
    Tree then = (*this)(tree->then);
    Tree otherwise = then == nullptr ? nullptr : (*this)(tree->otherwise);
    return otherwise == nullptr ? nullptr : forest_.branch(tree->test, then, otherwise);
  }

 private:
  /// A vertex is made after those below it, so the tests that lead to the rung need no look-up.
  bool is_in_rung(Tree tree) {
    if (tree->id > rung_->id) return false;
    if (below_.empty()) {
      for (Tree vertex : vertices(rung_)) below_.insert(vertex);
    }
    return below_.contains(tree);
  }

  Forest& forest_;
  Tree rung_;
  std::unordered_set<Tree> below_;
  std::int64_t paths_left_ = *tuning::largest_regrouped;
};

Tree larger_side(Tree branch) {
  return branch->then->size > branch->otherwise->size ? branch->then : branch->otherwise;
}

}  // namespace

Climb first_climb(Forest& forest, Tree tree) {
  if (is_leaf(tree)) return {};
  std::int64_t tries_left = *tuning::largest_regrouped;
  for (Tree rung = larger_side(tree); !is_leaf(rung); rung = larger_side(rung)) {
    core::check_budget();
    if (--tries_left < 0) break;
    if (Tree tests = RungCutter(forest, rung)(tree)) return {tests, rung};
  }
  return {};
}

std::optional<std::vector<Climb>> climbs_of(Forest& forest, Tree tree) {
  if (tree->partial) return std::nullopt;
  std::vector<Climb> climbs;
  if (tree->size <= *tuning::largest_regrouped) return climbs;
  const std::size_t count = vertices(tree).size();
  const bool is_shared = tree->size > *tuning::paths_per_vertex * count;
  if (count > (is_shared ? *tuning::longest_ladder : *tuning::longest_plain_ladder))
    return std::nullopt;
  while (tree->size > *tuning::largest_regrouped) {
    tree = climbs.emplace_back(first_climb(forest, tree)).rung;
    if (tree == nullptr) return std::nullopt;
  }
  return climbs;
}

}  // namespace pmsc::pm
