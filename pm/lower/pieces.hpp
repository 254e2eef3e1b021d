#pragma once

#include <functional>

#include "pm/tree/operations.hpp"

namespace pmsc::pm::lowering {

/// Arithmetic on piecewise affine integers (value trees of one number), in one context.
/// Null stands for "not affine, or in too many pieces", and any operation on null gives null.
class Pieces {
 public:
  Pieces(Forest& forest, Context context) : forest_(&forest), context_(context) {}

  [[nodiscard]] Forest& forest() const { return *forest_; }
  [[nodiscard]] Context context() const { return context_; }
  /// The same, knowing what the Boolean tree implies, if that is cheap to find and possible.
  [[nodiscard]] Pieces where(Tree boolean) const;

  /// A rule gets one piece of each operand and their context. It returns any tree, or null.
  using Rule = std::function<Tree(const Pieces&, const Linear&)>;
  using PairRule = std::function<Tree(const Pieces&, const Linear&, const Linear&)>;
  [[nodiscard]] Tree map(Tree value, const Rule& rule) const;
  [[nodiscard]] Tree zip(Tree a, Tree b, const PairRule& rule) const;

  [[nodiscard]] Tree of(const Linear& expression) const { return forest_->value({expression}); }
  [[nodiscard]] Tree add(Tree a, Tree b) const;
  [[nodiscard]] Tree subtract(Tree a, Tree b) const;
  [[nodiscard]] Tree scale(Tree value, const Integer& factor) const;
  [[nodiscard]] Tree maximum(Tree a, Tree b) const;
  [[nodiscard]] Tree minimum(Tree a, Tree b) const;
  /// The maximum of all the pieces, whatever tests choose among them.
  [[nodiscard]] Tree ceiling(Tree value) const;

  /// Boolean trees. `min(a, b) >= 0` is a conjunction, and `max(a, b) >= 0` a disjunction.
  [[nodiscard]] Tree nonnegative(Tree value) const;
  [[nodiscard]] Tree zero(Tree value) const;

  /// `then` where the Boolean tree is true, and `otherwise` elsewhere.
  [[nodiscard]] Tree select(Tree boolean, Tree then, Tree otherwise) const;
  /// Any tree, with `value` in place of `var`.
  [[nodiscard]] Tree at(Tree tree, Var var, Tree value) const;
  /// Prunes a tree unless it has so many paths that walking them would take too long.
  [[nodiscard]] Tree tidy(Tree tree) const;

 private:
  Forest* forest_;
  Context context_;
};

/// Is it made of constants, parameters and indices alone?
inline bool is_affine(Tree tree) {
  return tree != nullptr && !needs_the_run(tree) && !is_symbolic(tree);
}

/// Is the tree short enough to stand for a variable, and so to recur in all its uses?
bool is_brief(Tree value);
/// Is it that, and fit for the graph?
inline bool is_worth_keeping(Tree value) { return is_brief(value) && !is_symbolic(value); }

/// Does some atom in the tree, at any depth, satisfy `wanted`?
bool has_atom(Tree tree, const std::function<bool(Var)>& wanted);

}  // namespace pmsc::pm::lowering
