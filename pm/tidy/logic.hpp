#pragma once

#include <functional>
#include <span>
#include <vector>

#include "pm/tidy/constraints.hpp"
#include "pm/tree/context.hpp"
#include "pm/tree/tree.hpp"

// Boolean trees with predicates. Unlike those of pm/tree/operations.hpp, which prune by affine
// knowledge alone, these operations know that one predicate instance has one outcome.

namespace pmsc::pm {

/// `tree` where a predicate has this outcome. A test of the same node is decided too, wherever its
/// arguments are equal to the fact's.
Tree given(Forest& forest, Tree tree, Literal fact);

/// `then` where `condition` holds and `otherwise` elsewhere.
Tree select(Forest& forest, Tree condition, Tree then, Tree otherwise, Context context);

inline Tree logical_and(Forest& forest, Tree a, Tree b, Context context) {
  return select(forest, a, b, forest.none(), context);
}

inline Tree logical_or(Forest& forest, Tree a, Tree b, Context context) {
  return select(forest, a, forest.yes(), b, context);
}

/// Is `premise` false wherever `conclusion` is?
bool entails(Forest& forest, Tree premise, Tree conclusion, Context context);

using TestFilter = std::function<bool(const Test*)>;

/// Where `tree` is not ⊥ for all, or for some, outcomes of the chosen tests. These are taken to be
/// independent, so an error can only make the first smaller and the second larger.
Tree for_all(Forest& forest, Tree tree, const TestFilter& chosen, Context context);
Tree for_some(Forest& forest, Tree tree, const TestFilter& chosen, Context context);

/// A third leaf for a Boolean tree that goes to `clauses`: either answer will do.
inline Tree indifferent(Forest& forest) { return forest.value({0}); }

inline bool is_predicate(const Test* test) { return test->kind == TestKind::predicate; }
inline Literal negated(Literal literal) { return {literal.test, !literal.holds}; }

inline Tree conjunction(Forest& forest, std::span<const Literal> literals) {
  return guarded_by(forest, literals, forest.yes());
}

/// The distinct tests of a tree, from the root down.
std::vector<const Test*> tests_of(Tree tree);

/// The atoms of a test, each after the atoms inside it.
inline std::vector<Var> atoms_of(const Test* test) { return atoms_in(expressions_of(*test)); }

/// Does the test need a predicate, or a run-time integer that the context does not speak of? Such
/// a test must stay below those that show that the run evaluated it.
bool asks_the_run(const Test* test, Context context);

}  // namespace pmsc::pm
