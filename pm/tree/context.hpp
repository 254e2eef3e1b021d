#pragma once

#include <optional>
#include <span>

#include "pm/tree/tree.hpp"

namespace pmsc::pm {

struct Conjunction;
/// What is known at a vertex: a conjunction of affine literals, interned. Null means that the
/// conjunction has no integer solution; only `assume` takes or returns null.
///
/// Answers are certain: a context is null only if it is empty, and `decide` has a value only if
/// it is implied. They are also complete, except with very many disequalities, and except that
/// run-time integers with different arguments, and products, are taken to be unrelated.
using Context = const Conjunction*;

/// The context that knows nothing.
Context everywhere(Forest& forest);

/// The contexts on the two sides of a test. If one is null, the other is the context itself.
struct Split {
  Context then = nullptr;
  Context otherwise = nullptr;
};
Split split(Forest& forest, Context context, const Test* test);
/// Where a literal holds and where it does not. The literal may be a constant.
Split split(Forest& forest, Context context, Literal literal);

/// The same without the help of facts. They may decide a test that the run cannot evaluate there,
/// so only this says whether a tree can be used in a context for which it was not made.
Split plain_split(Forest& forest, Context context, const Test* test);

/// Tells all contexts what is known of a run-time integer or a predicate. `facts` is a Boolean tree
/// in the node's indices and in the node's own value, which holds wherever the node runs. For any
/// indices, some value must satisfy it: `V1(i)` is between 1 and `n - i` *if* `i < n`.
void set_facts(Forest& forest, NodeId node, Tree facts);

/// A predicate adds only its facts to a context.
Context assume(Forest& forest, Context context, Literal literal);
Context assume_all(Forest& forest, Context context, std::span<const Literal> all);

/// Assumes a Boolean tree: exactly if it is a conjunction, else the literals that all its true
/// paths share.
Context assume(Forest& forest, Context context, Tree boolean);

/// The outcome of a test, if the context implies it.
std::optional<bool> decide(Forest& forest, Context context, const Test* test);

bool implies(Forest& forest, Context context, Literal literal);
bool implies_zero(Forest& forest, Context context, const Linear& expression);
bool implies_nonnegative(Forest& forest, Context context, const Linear& expression);

/// The literals of a context. Some may follow from the others.
std::span<const Literal> literals(Context context);

/// The expression that is zero or nonnegative when an affine literal holds. For a disequality,
/// the expression that is not zero.
Linear expression_of(Literal literal);

/// An expression without `var` that equals it throughout the context, if the context's stated
/// equalities give one. `usable` says which atoms it may have.
std::optional<Linear> solve_for(Forest& forest, Context context, Var var, bool (*usable)(Var));

/// Removes the quotients whose remainder or value the context fixes.
Linear simplify(Forest& forest, Context context, const Linear& expression);

}  // namespace pmsc::pm
