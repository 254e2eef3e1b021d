#include "supercompiler/tidy/tidy.hpp"

#include <algorithm>

#include "pm/tree/memo.hpp"
#include "pm/tree/operations.hpp"
#include "supercompiler/tidy/logic.hpp"
#include "supercompiler/tidy/spelling.hpp"

namespace pmsc::supercompiler {
namespace {

/// Reordering tries every test at every vertex, so it is for trees that a person might read.
constexpr std::uint32_t largest_reordered = 24;
/// How many pairs of vertices one comparison of two trees may visit.
constexpr int comparison_fuel = 400;

/// Decides whether a candidate may stand for a tree: it gives the same wherever the tree is not ⊥,
/// and asks the run nothing more.
class Substitutability {
 public:
  explicit Substitutability(pm::Forest& forest) : forest_(forest) {}

  bool operator()(pm::Tree candidate, pm::Tree tree, pm::Context context) {
    if (context == nullptr || candidate == tree || pm::is_none(tree)) return true;
    if (--fuel_ < 0) return false;
    if (!pm::is_leaf(candidate)) {
      const pm::Split sides = pm::split(forest_, context, candidate->test);
      if (sides.then == nullptr || sides.otherwise == nullptr ||
          !asks_the_run(candidate->test, context)) {
        return (*this)(candidate->then, tree, sides.then) &&
               (*this)(candidate->otherwise, tree, sides.otherwise);
      }
    }
    if (pm::is_leaf(tree)) {
      return candidate->kind == tree->kind && candidate->target == tree->target &&
             equal_in(forest_, candidate->args, tree->args, context);
    }
    const bool shared = !pm::is_leaf(candidate) && same(candidate->test, tree->test, context);
    const pm::Split sides = pm::split(forest_, context, tree->test);
    return (*this)(shared ? candidate->then : candidate, tree->then, sides.then) &&
           (*this)(shared ? candidate->otherwise : candidate, tree->otherwise, sides.otherwise);
  }

 private:
  bool same(const pm::Test* a, const pm::Test* b, pm::Context context) {
    return a == b ||
           (is_predicate(a) && a->node == b->node && equal_in(forest_, a->args, b->args, context));
  }

  pm::Forest& forest_;
  int fuel_ = comparison_fuel;
};

/// Its results have no ⊥, unless they are ⊥.
class Tidier {
 public:
  explicit Tidier(pm::Forest& forest) : forest_(forest) {}

  /// Keeps the order of the tests, and drops those that one side makes needless.
  pm::Tree merged(pm::Tree tree, pm::Context context) {
    if (pm::is_leaf(tree)) return tree;
    return merged_(tree, context,
                   [&] { return around(tree->test, tree, context, &Tidier::merged); });
  }

  /// Greedily puts first the test that leaves the smallest merged tree.
  pm::Tree reordered(pm::Tree tree, pm::Context context) {
    if (pm::is_leaf(tree)) return tree;
    return reordered_(tree, context, [&] {
      if (tree->size > largest_reordered) {
        return around(tree->test, tree, context, &Tidier::reordered);
      }
      pm::Tree best = merged(tree, context);
      if (has_no_repeats(best)) return best;
      const pm::Test* first = tree->test;
      for (const pm::Test* test : tests_of(tree)) {
        if (test == tree->test || asks_the_run(test, context)) continue;
        if (pm::decide(forest_, context, test)) continue;
        pm::Tree rival = around(test, tree, context, &Tidier::merged);
        if (rival->size >= best->size) continue;
        best = rival;
        first = test;
      }
      pm::Tree deeper = around(first, tree, context, &Tidier::reordered);
      return deeper->size < best->size ? deeper : best;
    });
  }

 private:
  using Pass = pm::Tree (Tidier::*)(pm::Tree, pm::Context);

  static bool has_no_repeats(pm::Tree tree) {
    return std::ranges::count_if(pm::vertices(tree), pm::is_leaf) == tree->size;
  }

  /// `tree` as a branch on `test`, or as one side of it if that serves for both.
  pm::Tree around(const pm::Test* test, pm::Tree tree, pm::Context context, Pass pass) {
    const pm::Split sides = pm::split(forest_, context, test);
    if (sides.then == nullptr) return (this->*pass)(tree->otherwise, context);
    if (sides.otherwise == nullptr) return (this->*pass)(tree->then, context);
    const bool root = test == tree->test;
    pm::Tree if_true = root ? tree->then : pm::prune(forest_, tree, sides.then);
    pm::Tree if_false = root ? tree->otherwise : pm::prune(forest_, tree, sides.otherwise);
    pm::Tree then = (this->*pass)(if_true, sides.then);
    pm::Tree otherwise = (this->*pass)(if_false, sides.otherwise);
    if (pm::is_none(then) || pm::is_none(otherwise)) return pm::is_none(then) ? otherwise : then;
    const bool then_serves = Substitutability(forest_)(then, if_false, sides.otherwise);
    if (then_serves && then->size < otherwise->size) return then;
    if (Substitutability(forest_)(otherwise, if_true, sides.then)) return otherwise;
    return then_serves ? then : forest_.branch(test, then, otherwise);
  }

  pm::Forest& forest_;
  pm::TreeMemo merged_;
  pm::TreeMemo reordered_;
};

}  // namespace

pm::Tree tidy(pm::Forest& forest, pm::Tree tree, pm::Context context, pm::Tree domain) {
  if (context == nullptr) return forest.none();
  if (domain != nullptr && !pm::is_leaf(tree)) {
    const auto asks = [&](const pm::Test* test) { return asks_the_run(test, context); };
    pm::Tree affine = for_some(forest, domain, asks, context);
    if (affine->partial && is_printable(affine)) {
      tree = pm::graft(forest, tree, context, [&](pm::Tree leaf, pm::Context here) {
        return pm::choose(forest, affine, leaf, forest.none(), here);
      });
    }
  }
  return Tidier(forest).reordered(respell(forest, tree, context), context);
}

pm::Tree tidy_exactly(pm::Forest& forest, pm::Tree tree, pm::Context context, pm::Tree domain) {
  pm::Tree stand_in = forest.node(pm::no_node, {});
  const auto swap = [&](pm::Tree leaf) {
    if (pm::is_none(leaf)) return stand_in;
    return leaf == stand_in ? forest.none() : leaf;
  };
  pm::Tree tidied = tidy(forest, pm::map_leaves(forest, tree, swap), context, domain);
  return pm::is_none(tidied) ? tidied : pm::map_leaves(forest, tidied, swap);
}

}  // namespace pmsc::supercompiler
