#include "pm/tidy/tidy.hpp"

#include <algorithm>

#include "pm/tidy/logic.hpp"
#include "pm/tidy/spelling.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tree/operations.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// Decides whether a candidate may stand for a tree: it gives the same wherever the tree is not ⊥,
/// and asks the run nothing more.
class Substitutability {
 public:
  explicit Substitutability(Forest& forest) : forest_(forest) {}

  bool operator()(Tree candidate, Tree tree, Context context) {
    if (context == nullptr || candidate == tree || is_none(tree)) return true;
    if (--fuel_ < 0) return false;
    if (!is_leaf(candidate)) {
      const bool asks = asks_the_run(candidate->test, context);
      const Split sides = asks ? plain_split(forest_, context, candidate->test)
                               : split(forest_, context, candidate->test);
      if (sides.then == nullptr || sides.otherwise == nullptr || !asks) {
        return (*this)(candidate->then, tree, sides.then) &&
               (*this)(candidate->otherwise, tree, sides.otherwise);
      }
    }
    if (is_leaf(tree)) {
      return candidate->kind == tree->kind && candidate->target == tree->target &&
             equal_in(forest_, candidate->args, tree->args, context);
    }
    const bool shared = !is_leaf(candidate) && same(candidate->test, tree->test, context);
    const Split sides = split(forest_, context, tree->test);
    return (*this)(shared ? candidate->then : candidate, tree->then, sides.then) &&
           (*this)(shared ? candidate->otherwise : candidate, tree->otherwise, sides.otherwise);
  }

 private:
  bool same(const Test* a, const Test* b, Context context) {
    return a == b ||
           (is_predicate(a) && a->node == b->node && equal_in(forest_, a->args, b->args, context));
  }

  Forest& forest_;
  std::int64_t fuel_ = *tuning::substitution_steps;
};

/// Its results have no ⊥, unless they are ⊥.
class Tidier {
 public:
  explicit Tidier(Forest& forest) : forest_(forest) {}

  /// Keeps the order of the tests, and drops those that one side makes needless.
  Tree merged(Tree tree, Context context) {
    if (is_leaf(tree)) return tree;
    return merged_(tree, context,
                   [&] { return around(tree->test, tree, context, &Tidier::merged); });
  }

  /// Greedily puts first the test that leaves the smallest merged tree.
  Tree reordered(Tree tree, Context context) {
    if (is_leaf(tree)) return tree;
    return reordered_(tree, context, [&] {
      if (tree->size > *tuning::largest_reordered) {
        return around(tree->test, tree, context, &Tidier::reordered);
      }
      Tree best = merged(tree, context);
      if (has_no_repeats(best)) return best;
      const Test* first = tree->test;
      for (const Test* test : tests_of(tree)) {
        if (test == tree->test || asks_the_run(test, context)) continue;
        if (decide(forest_, context, test)) continue;
        Tree rival = around(test, tree, context, &Tidier::merged);
        if (rival->size >= best->size) continue;
        best = rival;
        first = test;
      }
      Tree deeper = around(first, tree, context, &Tidier::reordered);
      return deeper->size < best->size ? deeper : best;
    });
  }

 private:
  using Pass = Tree (Tidier::*)(Tree, Context);

  static bool has_no_repeats(Tree tree) {
    return std::ranges::count_if(vertices(tree), is_leaf) == tree->size;
  }

  /// `tree` as a branch on `test`, or as one side of it if that serves for both.
  Tree around(const Test* test, Tree tree, Context context, Pass pass) {
    const Split sides = split(forest_, context, test);
    if (sides.then == nullptr) return (this->*pass)(tree->otherwise, context);
    if (sides.otherwise == nullptr) return (this->*pass)(tree->then, context);
    const bool root = test == tree->test;
    Tree if_true = root ? tree->then : prune(forest_, tree, sides.then);
    Tree if_false = root ? tree->otherwise : prune(forest_, tree, sides.otherwise);
    Tree then = (this->*pass)(if_true, sides.then);
    Tree otherwise = (this->*pass)(if_false, sides.otherwise);
    if (is_none(then) || is_none(otherwise)) return is_none(then) ? otherwise : then;
    const bool then_serves = Substitutability(forest_)(then, if_false, sides.otherwise);
    if (then_serves && then->size < otherwise->size) return then;
    if (Substitutability(forest_)(otherwise, if_true, sides.then)) return otherwise;
    return then_serves ? then : forest_.branch(test, then, otherwise);
  }

  Forest& forest_;
  TreeMemo merged_;
  TreeMemo reordered_;
};

}  // namespace

Tree tidy(Forest& forest, Tree tree, Context context, Tree domain) {
  if (context == nullptr) return forest.none();
  if (domain != nullptr && !is_leaf(tree)) {
    const auto asks = [&](const Test* test) { return asks_the_run(test, context); };
    Tree affine = for_some(forest, domain, asks, context);
    if (affine->partial && is_printable(affine)) {
      tree = graft(forest, tree, context, [&](Tree leaf, Context here) {
        return choose(forest, affine, leaf, forest.none(), here);
      });
    }
  }
  return Tidier(forest).reordered(respell(forest, tree, context), context);
}

Tree tidy_exactly(Forest& forest, Tree tree, Context context, Tree domain) {
  Tree stand_in = forest.node(no_node, {});
  const auto swap = [&](Tree leaf) {
    if (is_none(leaf)) return stand_in;
    return leaf == stand_in ? forest.none() : leaf;
  };
  Tree tidied = tidy(forest, map_leaves(forest, tree, swap), context, domain);
  return is_none(tidied) ? tidied : map_leaves(forest, tidied, swap);
}

}  // namespace pmsc::pm
