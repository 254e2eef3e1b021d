#include "pm/tidy/logic.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_set>

#include "core/budget.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm {
namespace {

Tree given_below(Forest& forest, Tree tree, Literal fact, TreeMemo& memo) {
  if (!has_predicate(tree)) return tree;
  if (tree->test == fact.test) {
    return given_below(forest, fact.holds ? tree->then : tree->otherwise, fact, memo);
  }
  return memo(tree, nullptr, [&] {
    Tree then = given_below(forest, tree->then, fact, memo);
    Tree otherwise = given_below(forest, tree->otherwise, fact, memo);
    Tree open = forest.with_sides(tree, then, otherwise);
    if (tree->test->node != fact.test->node) return open;
    Tree result = fact.holds ? then : otherwise;
    for (std::size_t n = tree->test->args.size(); n-- > 0;) {
      result = forest.if_zero(tree->test->args[n] - fact.test->args[n], result, open);
    }
    return result;
  });
}

class Selector {
 public:
  explicit Selector(Forest& forest) : forest_(forest) {}

  Tree operator()(Tree condition, Tree then, Tree otherwise, Context context) {
    if (is_leaf(condition) || then == otherwise) {
      return prune(forest_, is_none(condition) ? otherwise : then, context);
    }
    if (!has_predicate(condition)) {
      return choose(forest_, condition, then, otherwise, context);
    }
    const Key key{condition, then, otherwise, context};
    if (const auto found = known_.find(key); found != known_.end()) return found->second;
    core::check_budget();
    Tree result = is_predicate(condition->test) ? on_predicate(condition, then, otherwise, context)
                                                : on_affine(condition, then, otherwise, context);
    known_.emplace(key, result);
    return result;
  }

 private:
  Tree on_predicate(Tree condition, Tree then, Tree otherwise, Context context) {
    const auto side = [&](Tree rest, bool holds) {
      const Literal fact{condition->test, holds};
      if (is_leaf(rest)) {
        return prune(forest_, given(forest_, is_none(rest) ? otherwise : then, fact), context);
      }
      Tree open = given(forest_, rest, fact);
      Tree first = given(forest_, then, fact);
      return (*this)(open, first, given(forest_, otherwise, fact), context);
    };
    Tree if_true = side(condition->then, true);
    return forest_.branch(condition->test, if_true, side(condition->otherwise, false));
  }

  Tree on_affine(Tree condition, Tree then, Tree otherwise, Context context) {
    const Split sides = split(forest_, context, condition->test);
    if (sides.then == nullptr) return (*this)(condition->otherwise, then, otherwise, context);
    Tree if_true = (*this)(condition->then, then, otherwise, sides.then);
    if (sides.otherwise == nullptr) return if_true;
    return merge(forest_, {condition->test, true}, sides, if_true,
                 (*this)(condition->otherwise, then, otherwise, sides.otherwise));
  }

  using Key = std::tuple<Tree, Tree, Tree, Context>;
  Forest& forest_;
  std::map<Key, Tree> known_;
};

class Quantifier {
 public:
  Quantifier(Forest& forest, const TestFilter& chosen, bool universal)
      : forest_(forest), chosen_(chosen), universal_(universal) {}

  Tree operator()(Tree tree, Context context) {
    if (!tree->partial) return forest_.yes();
    if (is_leaf(tree)) return tree;
    return memo_(tree, context, [&] {
      const Split sides = split(forest_, context, tree->test);
      if (sides.then == nullptr) return (*this)(tree->otherwise, context);
      if (sides.otherwise == nullptr) return (*this)(tree->then, context);
      if (chosen_(tree->test)) return combined(tree, context);
      Tree then = (*this)(tree->then, sides.then);
      return merge(forest_, {tree->test, true}, sides, then,
                   (*this)(tree->otherwise, sides.otherwise));
    });
  }

 private:
  Tree combined(Tree branch, Context context) {
    Tree first = (*this)(branch->then, context);
    if (first == (universal_ ? forest_.none() : forest_.yes())) return first;
    Tree second = (*this)(branch->otherwise, context);
    if (first == second) return first;
    return universal_ ? logical_and(forest_, first, second, context)
                      : logical_or(forest_, first, second, context);
  }

  Forest& forest_;
  const TestFilter& chosen_;
  bool universal_;
  TreeMemo memo_;
};

}  // namespace

Tree given(Forest& forest, Tree tree, Literal fact) {
  TreeMemo memo;
  return given_below(forest, tree, fact, memo);
}

Tree select(Forest& forest, Tree condition, Tree then, Tree otherwise, Context context) {
  return Selector(forest)(condition, then, otherwise, context);
}

bool entails(Forest& forest, Tree premise, Tree conclusion, Context context) {
  return !select(forest, premise, conclusion, forest.yes(), context)->partial;
}

Tree for_all(Forest& forest, Tree tree, const TestFilter& chosen, Context context) {
  return Quantifier(forest, chosen, true)(tree, context);
}

Tree for_some(Forest& forest, Tree tree, const TestFilter& chosen, Context context) {
  return Quantifier(forest, chosen, false)(tree, context);
}

std::vector<const Test*> tests_of(Tree tree) {
  std::vector<const Test*> tests;
  std::unordered_set<const Test*> seen;
  for (Tree vertex : vertices(tree)) {
    if (vertex->test != nullptr && seen.insert(vertex->test).second) tests.push_back(vertex->test);
  }
  return tests;
}

bool asks_the_run(const Test* test, Context context) {
  if (is_predicate(test)) return true;
  if (!has_runtime_integer(test)) return false;
  return std::ranges::any_of(atoms_of(test), [&](Var atom) {
    return atom->kind == AtomKind::runtime &&
           std::ranges::none_of(literals(context),
                                [&](Literal known) { return mentions(*known.test, atom); });
  });
}

}  // namespace pmsc::pm
