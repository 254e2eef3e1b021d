// The paper's Fold (section 3.1), which operations.hpp declares.

#include <algorithm>
#include <stdexcept>

#include "core/budget.hpp"
#include "pm/isl/fallback.hpp"
#include "pm/tree/operations.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// The values of the variable that are still in question at a vertex.
struct FoldRange {
  Linears lower;
  Linears upper;
  Context outer = nullptr;  ///< What is known without the variable.
  Context inner = nullptr;  ///< That, and the bounds.
};

/// Finds the greatest value of `var` at which a tree is not ⊥.
///
/// It walks down the tree and gathers bounds on `var`. A test on `var` cuts the range into a higher
/// and a lower part. Each is folded, and Seq prefers the higher. At a term, the answer is the least
/// upper bound, provided that the range is not empty. For example, over `1 <= v <= n`,
///
///     (v <= m -> S1{v} : ⊥)
///
/// has ⊥ in the higher part. The lower has the bounds `1 <= v`, `v <= n` and `v <= m`, which give
/// `(n >= 1 and m >= 1 -> (n <= m -> S1{n} : S1{m}) : ⊥)`.
class FoldWalk {
 public:
  FoldWalk(Forest& forest, Var var, std::int64_t residues)
      : forest_(forest), var_(var), residues_(residues) {}

  Tree fold(Tree tree, const FoldRange& range) {
    core::check_budget();
    Split sides;
    for (; !is_leaf(tree); tree = sides.then != nullptr ? tree->then : tree->otherwise) {
      sides = split(forest_, range.inner, tree->test);
      if (sides.then != nullptr && sides.otherwise != nullptr) break;
    }
    if (is_none(tree)) return tree;
    if (is_leaf(tree) || (!tree->partial && !range.upper.empty())) return at_top(tree, range);
    if (!mentions(*tree->test, var_)) return around_test(tree, range, sides);
    if (Var quotient = innermost_quotient(tree->test->expression); quotient != nullptr) {
      return past_quotient(tree, range, quotient);
    }
    const Linear& expression = tree->test->expression;
    const bool rises = expression.factor(var_).sign() > 0;
    if (tree->test->kind == TestKind::zero) {
      return around_root(tree, range, rises ? expression : -expression);
    }
    const Linear above = rises ? expression : Linear(-1) - expression;
    Tree higher = where(above, rises ? tree->then : tree->otherwise, range);
    return then_lower(higher, Linear(-1) - above, rises ? tree->otherwise : tree->then, range);
  }

 private:
  /// Folds over the part of the range where `bound >= 0`.
  Tree where(const Linear& bound, Tree tree, const FoldRange& range) {
    if (is_none(tree)) return tree;
    Context inner = assume(forest_, range.inner, forest_.literal(TestKind::nonnegative, bound));
    if (inner == nullptr) return forest_.none();
    FoldRange part = range;
    part.inner = inner;
    const Integer factor = bound.factor(var_);
    const Linear rest = bound - (factor * Linear(var_));
    if (factor.sign() > 0) {
      tighten(part.lower, forest_.floor(Linear(factor - 1) - rest, factor), 1);
    } else {
      tighten(part.upper, forest_.floor(rest, -factor), -1);
    }
    return fold(tree, part);
  }

  /// Adds a bound. Of two that differ by a constant, the one further in `direction` is kept.
  static void tighten(Linears& bounds, Linear bound, int direction) {
    for (Linear& old : bounds) {
      if (!std::ranges::equal(old.summands(), bound.summands())) continue;
      if ((bound.constant() - old.constant()).sign() == direction) old = std::move(bound);
      return;
    }
    bounds.push_back(std::move(bound));
  }

  /// `higher`, with its ⊥ filled from the lower part of the range, where `bound >= 0`.
  Tree then_lower(Tree higher, const Linear& bound, Tree tree, const FoldRange& range) {
    if (!higher->partial) return higher;
    return before(where(bound, tree, range), higher, range);
  }

  Tree before(Tree lower, Tree higher, const FoldRange& range) {
    if (is_none(lower) || is_none(higher)) return is_none(lower) ? higher : lower;
    return seq(forest_, lower, higher, range.outer);
  }

  /// The root's test does not have the variable, so it stays above the folds of its two sides.
  Tree around_test(Tree tree, const FoldRange& range, Split inner) {
    const Split outer = split(forest_, range.outer, tree->test);
    const auto side = [&](Tree subtree, Context outside, Context inside) {
      if (outside == nullptr || is_none(subtree)) return forest_.none();
      return fold(subtree, {range.lower, range.upper, outside, inside});
    };
    Tree then = side(tree->then, outer.then, inner.then);
    Tree otherwise = side(tree->otherwise, outer.otherwise, inner.otherwise);
    if (outer.then == nullptr || outer.otherwise == nullptr) {
      return outer.then == nullptr ? otherwise : then;
    }
    return merge(forest_, {tree->test, true}, outer, then, otherwise);
  }

  /// The root tests `rising = 0`, where the variable has a positive factor. That cuts the range
  /// in three: above the solution, at it if it is an integer, and below it.
  Tree around_root(Tree tree, const FoldRange& range, const Linear& rising) {
    Tree result = where(rising - 1, tree->otherwise, range);
    if (result->partial && !is_none(tree->then)) {
      const Integer factor = rising.factor(var_);
      const Linear multiple = (factor * Linear(var_)) - rising;
      const Linear root = forest_.floor(multiple, factor);
      std::vector<Literal> needed{forest_.literal(TestKind::zero, multiple - (factor * root))};
      for (const Linear& low : range.lower) needed.push_back(at_least(root, low));
      for (const Linear& high : range.upper) needed.push_back(at_least(high, root));
      Tree at_root =
          provided(needed, range.outer, [&](Context here) { return at(root, tree->then, here); });
      result = before(at_root, result, range);
    }
    return then_lower(result, Linear(-1) - rising, tree->otherwise, range);
  }

  /// The tree is nowhere ⊥, so the answer is at the least upper bound, if the range is not empty.
  Tree at_top(Tree tree, const FoldRange& range) {
    std::vector<Literal> needed;
    for (const Linear& high : range.upper) {
      for (const Linear& low : range.lower) needed.push_back(at_least(high, low));
    }
    return provided(needed, range.outer, [&](Context here) {
      if (!mentions(tree, var_)) return prune(forest_, tree, here);
      if (range.upper.empty()) throw std::domain_error("fold: the variable has no bound");
      return at_minimum(range.upper.front(), std::span(range.upper).subspan(1), tree, here);
    });
  }

  /// The tree at the minimum of `best` and the `others`.
  Tree at_minimum(const Linear& best, std::span<const Linear> others, Tree tree, Context context) {
    if (others.empty()) return at(best, tree, context);
    const Linear& other = others.front();
    // A tie may go either way, and must not make a case of its own.
    if (implies_nonnegative(forest_, context, best - other)) {
      return at_minimum(other, others.subspan(1), tree, context);
    }
    const Literal stays = at_least(other, best);
    const Split sides = split(forest_, context, stays);
    if (sides.then == nullptr || sides.otherwise == nullptr) {
      return at_minimum(sides.then == nullptr ? other : best, others.subspan(1), tree, context);
    }
    Tree then = at_minimum(best, others.subspan(1), tree, sides.then);
    return merge(forest_, stays, sides, then,
                 at_minimum(other, others.subspan(1), tree, sides.otherwise));
  }

  Tree at(const Linear& value, Tree tree, Context context) {
    return instantiate(forest_, tree, {{var_, value}}, context);
  }

  Literal at_least(const Linear& a, const Linear& b) {
    return forest_.literal(TestKind::nonnegative, a - b);
  }

  /// `inside` where all the literals hold, and ⊥ elsewhere.
  template <typename Inside>
  Tree provided(std::span<const Literal> needed, Context context, const Inside& inside) {
    if (needed.empty()) return inside(context);
    const Split sides = split(forest_, context, needed.front());
    if (sides.then == nullptr) return forest_.none();
    Tree rest = provided(needed.subspan(1), sides.then, inside);
    if (sides.otherwise == nullptr) return rest;
    return merge(forest_, needed.front(), sides, rest, forest_.none());
  }

  [[nodiscard]] Var innermost_quotient(const Linear& expression) const {
    for (const Summand& summand : expression.summands()) {
      if (summand.var == var_ || !mentions(Linear(summand.var), var_)) continue;
      if (summand.var->kind != AtomKind::floor) {
        throw std::logic_error("fold: a run-time integer in a test depends on the variable");
      }
      Var deeper = innermost_quotient(summand.var->args[0]);
      return deeper != nullptr ? deeper : summand.var;
    }
    return nullptr;
  }

  /// The test has a quotient of the variable. Residue classes always help, but multiply the cases.
  /// So three things are tried first: an equality that fixes the variable on all paths to a term,
  /// a range of a few values, and writing the test as two inequalities.
  Tree past_quotient(Tree tree, const FoldRange& range, Var quotient) {
    if (Context shared = assume(forest_, everywhere(forest_), tree); shared != nullptr) {
      for (const auto [test, holds] : literals(shared)) {
        const Integer factor = test->expression.factor(var_);
        if (test->kind != TestKind::zero || !holds || factor == 0 ||
            innermost_quotient(test->expression) != nullptr)
          continue;
        return around_root(forest_.branch(test, tree, forest_.none()), range,
                           Integer(factor.sign()) * test->expression);
      }
    }
    for (const Linear& high : range.upper) {
      for (const Linear& low : range.lower) {
        const Linear span = high - low;
        if (span.is_constant() && span.constant() < *tuning::residues)
          return one_by_one(tree, range, low, span.constant());
      }
    }
    const Linear& expression = tree->test->expression;
    if (tree->test->kind == TestKind::zero && expression.summands().back().var == quotient &&
        abs(expression.factor(quotient)) == 1) {
      // The normal form of each inequality has no such quotient.
      Tree at_most = forest_.if_nonnegative(-expression, tree->then, tree->otherwise);
      return fold(forest_.if_nonnegative(expression, at_most, tree->otherwise), range);
    }
    return by_residues(tree, range, quotient->divisor);
  }

  /// The tree within the range's bounds, and ⊥ outside them.
  Tree bounded(Tree tree, const FoldRange& range) {
    for (const Linear& low : range.lower) {
      tree = forest_.if_literal(at_least(var_, low), tree, forest_.none());
    }
    for (const Linear& high : range.upper) {
      tree = forest_.if_literal(at_least(high, var_), tree, forest_.none());
    }
    return tree;
  }

  /// Seq of the tree at `first`, `first + 1` and so on to `first + span`.
  Tree one_by_one(Tree tree, const FoldRange& range, const Linear& first, const Integer& span) {
    tree = bounded(tree, range);
    Tree all = forest_.none();
    for (Integer offset = 0; offset <= span; offset += 1) {
      all = before(all, at(first + offset, tree, range.outer), range);
    }
    return all;
  }

  /// With `var = m*u + r`, a quotient by `m` is linear in `u`. The greatest `var` has the greatest
  /// `u` and then the greatest `r`, so the residues are a Seq inside a Fold over `u`.
  Tree by_residues(Tree tree, const FoldRange& range, const Integer& modulus) {
    // isl knows no predicates.
    if (modulus * residues_ > *tuning::residues && !has_predicate(tree)) {
      return fold_by_isl(forest_, var_, bounded(tree, range), range.outer);
    }
    Tree all = one_by_one(tree, range, modulus * Linear(var_), modulus - 1);
    return FoldWalk(forest_, var_,
                    std::min(modulus * residues_, Integer(*tuning::residues)).to_int64())
        .fold(all, {.outer = range.outer, .inner = range.outer});
  }

  Forest& forest_;
  Var var_;
  std::int64_t residues_;  ///< Into how many classes the walks around this one have split it.
};

}  // namespace

Tree fold(Forest& forest, Var var, Extreme extreme, Tree tree, Context context) {
  if (extreme == Extreme::least) tree = substitute(forest, tree, {{var, -Linear(var)}});
  return FoldWalk(forest, var, 1).fold(tree, {.outer = context, .inner = context});
}

}  // namespace pmsc::pm
