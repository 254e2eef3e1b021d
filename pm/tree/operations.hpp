#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "pm/tree/context.hpp"
#include "pm/tree/tree.hpp"

// Operations on S-trees. Each takes the context in which its result must be right, and returns a
// tree that is pruned in that context. None moves a test above one that was above it.

namespace pmsc::pm {

/// The branch `literal ? then : otherwise`, whose subtrees stand in the contexts `sides`. If one
/// subtree already gives the other's result on the other's side, it is returned alone.
Tree merge(Forest& forest, Literal literal, Split sides, Tree then, Tree otherwise);

/// Replaces atoms by expressions, all at once.
using Substitution = std::vector<std::pair<Var, Linear>>;

/// `index(n)` becomes `args[n]`.
Substitution binding(Forest& forest, std::span<const Linear> args);

/// An atom that has arguments, with these in their place.
Linear with_args(Forest& forest, Var function, Linears args);

Linear substitute(Forest& forest, const Linear& expression, const Substitution& substitution);
Linears substitute(Forest& forest, std::span<const Linear> all, const Substitution& substitution);
/// Does not prune. It works on M-trees too.
Tree substitute(Forest& forest, Tree tree, const Substitution& substitution);

/// The paper's Prune: removes the affine tests whose outcome is known where they stand.
Tree prune(Forest& forest, Tree tree, Context context);

/// `substitute`, then `prune`, without making what would be pruned.
Tree instantiate(Forest& forest, Tree tree, const Substitution& substitution, Context context);

/// Replaces each leaf of an S-tree, and does not prune.
Tree map_leaves(Forest& forest, Tree tree, const std::function<Tree(Tree leaf)>& rule);

using LeafRule = std::function<Tree(Tree leaf, Context context)>;

/// Prunes, and replaces each leaf, ⊥ included, by what `rule` makes of it in its own context.
Tree graft(Forest& forest, Tree tree, Context context, const LeafRule& rule);

/// The paper's Seq: `later`, with `earlier` in place of its ⊥.
Tree seq(Forest& forest, Tree earlier, Tree later, Context context);

/// `then` where the Boolean tree is true, and `otherwise` elsewhere.
Tree choose(Forest& forest, Tree boolean, Tree then, Tree otherwise, Context context);

/// Like `choose`, but it does not prune: it only puts the two trees at the Boolean tree's leaves.
Tree splice(Forest& forest, Tree boolean, Tree then, Tree otherwise);

/// `tree` where all the literals hold, the first at the root, and ⊥ elsewhere. It does not prune.
Tree guarded_by(Forest& forest, std::span<const Literal> literals, Tree tree);

/// Boolean trees. The second operand is tested only where the first leaves the result open.
Tree conjoin(Forest& forest, Tree first, Tree second, Context context);
Tree disjoin(Forest& forest, Tree first, Tree second, Context context);
Tree negate(Forest& forest, Tree boolean);

/// Can the context reach a leaf other than ⊥? It tries path after path, and stops at the first.
bool is_possible(Forest& forest, Tree tree, Context context);

enum class Extreme : std::uint8_t { greatest, least };

/// The paper's Fold: `tree` at the greatest or least value of `var` at which it is not ⊥, or ⊥ if
/// there is none. The result does not have `var`, and `context` must not. No predicate, and no
/// run-time integer in a test, may depend on `var`.
///
/// On a Boolean tree this is "there is a `var` such that". `var` may be unbounded only where the
/// leaf does not depend on it; elsewhere that throws `std::domain_error`.
Tree fold(Forest& forest, Var var, Extreme extreme, Tree tree, Context context);

struct Path {
  std::vector<Literal> literals;  ///< From the root down, predicates included.
  Context context = nullptr;      ///< The given context with those literals.
  Tree leaf = nullptr;
};

/// The feasible paths to leaves other than ⊥, true sides first. A DAG may have very many.
std::vector<Path> paths(Forest& forest, Tree tree, Context context);

}  // namespace pmsc::pm
