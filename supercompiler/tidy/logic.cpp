#include "supercompiler/tidy/logic.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_set>

#include "core/budget.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::supercompiler {
namespace {

pm::Tree given_below(pm::Forest& forest, pm::Tree tree, pm::Literal fact, pm::TreeMemo& memo) {
  if (!pm::has_predicate(tree)) return tree;
  if (tree->test == fact.test) {
    return given_below(forest, fact.holds ? tree->then : tree->otherwise, fact, memo);
  }
  return memo(tree, nullptr, [&] {
    pm::Tree then = given_below(forest, tree->then, fact, memo);
    pm::Tree otherwise = given_below(forest, tree->otherwise, fact, memo);
    pm::Tree open = forest.with_sides(tree, then, otherwise);
    if (tree->test->node != fact.test->node) return open;
    pm::Tree result = fact.holds ? then : otherwise;
    for (std::size_t n = tree->test->args.size(); n-- > 0;) {
      result = forest.if_zero(tree->test->args[n] - fact.test->args[n], result, open);
    }
    return result;
  });
}

class Selector {
 public:
  explicit Selector(pm::Forest& forest) : forest_(forest) {}

  pm::Tree operator()(pm::Tree condition, pm::Tree then, pm::Tree otherwise, pm::Context context) {
    if (pm::is_leaf(condition) || then == otherwise) {
      return pm::prune(forest_, pm::is_none(condition) ? otherwise : then, context);
    }
    if (!pm::has_predicate(condition)) {
      return pm::choose(forest_, condition, then, otherwise, context);
    }
    const Key key{condition, then, otherwise, context};
    if (const auto found = known_.find(key); found != known_.end()) return found->second;
    core::check_budget();
    pm::Tree result = is_predicate(condition->test)
                          ? on_predicate(condition, then, otherwise, context)
                          : on_affine(condition, then, otherwise, context);
    known_.emplace(key, result);
    return result;
  }

 private:
  pm::Tree on_predicate(pm::Tree condition, pm::Tree then, pm::Tree otherwise,
                        pm::Context context) {
    const auto side = [&](pm::Tree rest, bool holds) {
      const pm::Literal fact{condition->test, holds};
      if (pm::is_leaf(rest)) {
        return pm::prune(forest_, given(forest_, pm::is_none(rest) ? otherwise : then, fact),
                         context);
      }
      pm::Tree open = given(forest_, rest, fact);
      pm::Tree first = given(forest_, then, fact);
      return (*this)(open, first, given(forest_, otherwise, fact), context);
    };
    pm::Tree if_true = side(condition->then, true);
    return forest_.branch(condition->test, if_true, side(condition->otherwise, false));
  }

  pm::Tree on_affine(pm::Tree condition, pm::Tree then, pm::Tree otherwise, pm::Context context) {
    const pm::Split sides = pm::split(forest_, context, condition->test);
    if (sides.then == nullptr) return (*this)(condition->otherwise, then, otherwise, context);
    pm::Tree if_true = (*this)(condition->then, then, otherwise, sides.then);
    if (sides.otherwise == nullptr) return if_true;
    return pm::merge(forest_, {condition->test, true}, sides, if_true,
                     (*this)(condition->otherwise, then, otherwise, sides.otherwise));
  }

  using Key = std::tuple<pm::Tree, pm::Tree, pm::Tree, pm::Context>;
  pm::Forest& forest_;
  std::map<Key, pm::Tree> known_;
};

class Quantifier {
 public:
  Quantifier(pm::Forest& forest, const TestFilter& chosen, bool universal)
      : forest_(forest), chosen_(chosen), universal_(universal) {}

  pm::Tree operator()(pm::Tree tree, pm::Context context) {
    if (!tree->partial) return forest_.yes();
    if (pm::is_leaf(tree)) return tree;
    return memo_(tree, context, [&] {
      const pm::Split sides = pm::split(forest_, context, tree->test);
      if (sides.then == nullptr) return (*this)(tree->otherwise, context);
      if (sides.otherwise == nullptr) return (*this)(tree->then, context);
      if (chosen_(tree->test)) return combined(tree, context);
      pm::Tree then = (*this)(tree->then, sides.then);
      return pm::merge(forest_, {tree->test, true}, sides, then,
                       (*this)(tree->otherwise, sides.otherwise));
    });
  }

 private:
  pm::Tree combined(pm::Tree branch, pm::Context context) {
    pm::Tree first = (*this)(branch->then, context);
    if (first == (universal_ ? forest_.none() : forest_.yes())) return first;
    pm::Tree second = (*this)(branch->otherwise, context);
    if (first == second) return first;
    return universal_ ? both(forest_, first, second, context)
                      : either(forest_, first, second, context);
  }

  pm::Forest& forest_;
  const TestFilter& chosen_;
  bool universal_;
  pm::TreeMemo memo_;
};

}  // namespace

pm::Tree given(pm::Forest& forest, pm::Tree tree, pm::Literal fact) {
  pm::TreeMemo memo;
  return given_below(forest, tree, fact, memo);
}

pm::Tree select(pm::Forest& forest, pm::Tree condition, pm::Tree then, pm::Tree otherwise,
                pm::Context context) {
  return Selector(forest)(condition, then, otherwise, context);
}

bool entails(pm::Forest& forest, pm::Tree premise, pm::Tree conclusion, pm::Context context) {
  return !select(forest, premise, conclusion, forest.yes(), context)->partial;
}

pm::Tree for_all(pm::Forest& forest, pm::Tree tree, const TestFilter& chosen, pm::Context context) {
  return Quantifier(forest, chosen, true)(tree, context);
}

pm::Tree for_some(pm::Forest& forest, pm::Tree tree, const TestFilter& chosen,
                  pm::Context context) {
  return Quantifier(forest, chosen, false)(tree, context);
}

pm::Tree conjunction(pm::Forest& forest, std::span<const pm::Literal> literals) {
  pm::Tree all = forest.yes();
  for (std::size_t n = literals.size(); n-- > 0;) {
    all = forest.if_literal(literals[n], all, forest.none());
  }
  return all;
}

std::vector<const pm::Test*> tests_of(pm::Tree tree) {
  std::vector<const pm::Test*> tests;
  std::unordered_set<const pm::Test*> seen;
  for (pm::Tree vertex : pm::vertices(tree)) {
    if (vertex->test != nullptr && seen.insert(vertex->test).second) tests.push_back(vertex->test);
  }
  return tests;
}

std::vector<pm::Var> atoms_of(const pm::Test* test) {
  std::vector<pm::Var> atoms;
  pm::collect_atoms(test->expression, atoms);
  for (const pm::Linear& arg : test->args) pm::collect_atoms(arg, atoms);
  return atoms;
}

bool asks_the_run(const pm::Test* test, pm::Context context) {
  if (is_predicate(test)) return true;
  if (!pm::has_runtime_integer(test)) return false;
  return std::ranges::any_of(atoms_of(test), [&](pm::Var atom) {
    return atom->kind == pm::AtomKind::runtime &&
           std::ranges::none_of(pm::literals(context),
                                [&](pm::Literal known) { return pm::mentions(*known.test, atom); });
  });
}

}  // namespace pmsc::supercompiler
