#pragma once

#include <unordered_map>
#include <utility>

#include "core/budget.hpp"
#include "pm/tree/tree.hpp"

namespace pmsc::sre {

/// Rebuilds S-trees from the leaves up, each distinct vertex once, and prunes nothing.
/// `rule(vertex, rebuilt)` gives what becomes of a vertex, where `rebuilt` is that vertex over its
/// rewritten subtrees (so a leaf itself, or one subtree if both came out the same).
template <typename Rule>
class Rewriter {
 public:
  Rewriter(pm::Forest& forest, Rule rule) : forest_(&forest), rule_(std::move(rule)) {}

  pm::Tree operator()(pm::Tree tree) {
    if (const auto found = done_.find(tree); found != done_.end()) return found->second;
    core::check_budget();
    const pm::Tree result = rule_(tree, rebuild(tree));
    done_.emplace(tree, result);
    return result;
  }

 private:
  pm::Tree rebuild(pm::Tree tree) {
    if (pm::is_leaf(tree)) return tree;
    const pm::Tree then = (*this)(tree->then);
    return forest_->with_sides(tree, then, (*this)(tree->otherwise));
  }

  pm::Forest* forest_;
  Rule rule_;
  std::unordered_map<pm::Tree, pm::Tree> done_;
};

}  // namespace pmsc::sre
