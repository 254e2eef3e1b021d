#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "core/budget.hpp"
#include "pm/arith/hash.hpp"
#include "pm/tree/context.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {

/// Lets one walk over a DAG visit a shared subtree once for each context. Small subtrees are
/// cheaper to walk again than to look up. Most walks are short, so it allocates nothing for an
/// entry, and nothing at all before the first.
class TreeMemo {
 public:
  template <typename Compute>
  Tree operator()(Tree tree, Context context, const Compute& compute) {
    if (tree->size < *tuning::remembered) return compute();
    if (Tree known = find(tree, context)) return known;
    core::check_budget();
    Tree result = compute();
    add(tree, context, result);
    return result;
  }

  /// Null if there is no entry.
  Tree find(Tree tree, Context context) {
    return entries_.empty() ? nullptr : place_of(tree, context).result;
  }

  void add(Tree tree, Context context, Tree result) {
    if (2 * ++count_ > entries_.size()) {
      const std::size_t size = entries_.empty() ? first_size : 4 * entries_.size();
      for (const Entry& old : std::exchange(entries_, std::vector<Entry>(size))) {
        if (old.tree != nullptr) place_of(old.tree, old.context) = old;
      }
    }
    place_of(tree, context) = {tree, context, result};
  }

 private:
  static constexpr std::size_t first_size = 32;

  struct Entry {
    Tree tree = nullptr;
    Context context = nullptr;
    Tree result = nullptr;
  };

  Entry& place_of(Tree tree, Context context) {
    std::size_t at = hash_combine(std::hash<Context>{}(context), std::hash<Tree>{}(tree));
    for (;; ++at) {
      Entry& entry = entries_[at & (entries_.size() - 1)];
      if (entry.tree == nullptr || (entry.tree == tree && entry.context == context)) return entry;
    }
  }

  std::vector<Entry> entries_;  ///< An open-addressed table, at most half full.
  std::size_t count_ = 0;
};

/// Replaces each outermost subtree of an S-tree for which `rule` returns a tree, and not null.
/// It must do so for every leaf.
template <typename Rule>
Tree replace_subtrees(Forest& forest, Tree tree, TreeMemo& memo, const Rule& rule) {
  if (Tree replacement = rule(tree)) return replacement;
  return memo(tree, nullptr, [&] {
    Tree then = replace_subtrees(forest, tree->then, memo, rule);
    return forest.with_sides(tree, then, replace_subtrees(forest, tree->otherwise, memo, rule));
  });
}

}  // namespace pmsc::pm
