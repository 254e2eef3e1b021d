#pragma once

// A predicate or a run-time integer stands for what is not affine. Often more is known of it. Its
// *meaning* is a tree that may have products, invariants, and earlier predicates and integers:
//
//   iy, in a loop with iy = iy + incy          1 + (i - 1)*incy
//   info, after a chain of checks              P1 ? -1 : n < 0 ? -2 : 0
//   the test info /= 0                         P1 or n < 0
//
// Meanings give the *facts* that contexts use, the definitions by which strides are exact, and the
// footprint of the routine for its own callers.

#include <functional>

#include "pm/lower/lowering.hpp"

namespace pmsc::pm::lowering {

/// The meaning of an integer or logical expression at the end of a flow, or null.
Tree meaning_of(Lowering& lowering, const Flow& flow, const core::Expr& expression);

/// The tree with their meanings in place of the predicates and run-time integers that have one and
/// that `wanted` accepts, as far as it stays short. No test moves above another.
Tree explained(const Lowering& lowering, Context context, Tree tree,
               const std::function<bool(NodeId)>& wanted = {});

/// Notes the meaning of a new predicate or join.
void note_test(Lowering& lowering, NodeId predicate, int indices, Tree meaning);

/// The context, with what a Boolean tree and the facts of its predicates imply.
Context context_where(const Lowering& lowering, Context context, Tree boolean);

/// Notes the meaning of a new run-time integer, in which ⊥ stands for a case that is not known.
void note_integer(Lowering& lowering, Var integer, Tree meaning);

/// The same for one that is the value of an expression, which may have a function of known range.
void note_expression(Lowering& lowering, const Flow& flow, Var integer,
                     const core::Expr& expression);

void note_facts(Lowering& lowering, NodeId node, Tree facts);

/// Leaves in the graph, and in its forest, only the facts that speak of what the graph has.
void settle_facts(Lowering& lowering, const std::set<NodeId>& kept);

}  // namespace pmsc::pm::lowering
