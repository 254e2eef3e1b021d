#pragma once

#include <functional>
#include <span>
#include <vector>

#include "pm/tree/context.hpp"
#include "pm/tree/tree.hpp"
#include "supercompiler/constraints.hpp"

// Boolean trees with predicates. Unlike pm's operations, which prune by affine knowledge alone,
// these know that one predicate instance has one outcome.

namespace pmsc::supercompiler {

/// `tree` where a predicate has this outcome. A test of the same node is decided too, wherever its
/// arguments are equal to the fact's.
pm::Tree given(pm::Forest& forest, pm::Tree tree, pm::Literal fact);

/// `then` where `condition` holds and `otherwise` elsewhere.
pm::Tree select(pm::Forest& forest, pm::Tree condition, pm::Tree then, pm::Tree otherwise,
                pm::Context context);

inline pm::Tree both(pm::Forest& forest, pm::Tree a, pm::Tree b, pm::Context context) {
  return select(forest, a, b, forest.none(), context);
}

inline pm::Tree either(pm::Forest& forest, pm::Tree a, pm::Tree b, pm::Context context) {
  return select(forest, a, forest.yes(), b, context);
}

/// Is `premise` false wherever `conclusion` is?
bool entails(pm::Forest& forest, pm::Tree premise, pm::Tree conclusion, pm::Context context);

using TestFilter = std::function<bool(const pm::Test*)>;

/// Where `tree` is not ⊥ for all, or for some, outcomes of the chosen tests. These are taken to be
/// independent, so an error can only make the first smaller and the second larger.
pm::Tree for_all(pm::Forest& forest, pm::Tree tree, const TestFilter& chosen, pm::Context context);
pm::Tree for_some(pm::Forest& forest, pm::Tree tree, const TestFilter& chosen, pm::Context context);

/// A third leaf for a Boolean tree that goes to `clauses`: either answer will do.
inline pm::Tree indifferent(pm::Forest& forest) { return forest.value({0}); }

inline bool is_predicate(const pm::Test* test) { return test->kind == pm::TestKind::predicate; }
inline pm::Literal negated(pm::Literal literal) { return {literal.test, !literal.holds}; }

pm::Tree conjunction(pm::Forest& forest, std::span<const pm::Literal> literals);

/// The distinct tests of a tree, from the root down.
std::vector<const pm::Test*> tests_of(pm::Tree tree);

/// The atoms of a test, each after the atoms inside it.
std::vector<pm::Var> atoms_of(const pm::Test* test);

/// Does the test need a predicate, or a run-time integer that the context does not speak of? Such
/// a test must stay below those that show that the run evaluated it.
bool asks_the_run(const pm::Test* test, pm::Context context);

}  // namespace pmsc::supercompiler
