// A *snapshot* is a term that means "whatever this cell holds at the end of this block". So it is
// right in place of any part of the block's effect, ⊥ included, and only puts the question off.
// It replaces the parts that the paper's rules cannot handle, and those that grow too large.
//
// None is taken to save work in a loop over cells. Such a loop has no bounds, so Fold ends only
// because the body's effect says which iteration writes a cell. A snapshot would not say.

#include <algorithm>

#include "pm/source/effects.hpp"
#include "pm/tree/balance.hpp"
#include "pm/tree/effort.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

bool is_computed_in(const Graph& graph, Var var, const BlockLayout& block) {
  return var->kind == AtomKind::runtime && node_of(graph, var->number).rank >= block.first_rank;
}

/// The block at whose end an iteration stands when it goes on to the next.
const BlockLayout& latch_of(const BlockLayout& body) {
  return body.latch == nullptr ? body : *body.latch;
}

}  // namespace

/// `term` at one cell, and ⊥ at the others. Subscripts with run-time integers are tested last, so
/// that the other tests stay if a snapshot replaces those.
Tree Effects::at_cell(const Linears& subscripts, Tree term) {
  for (const bool late : {true, false}) {
    for (int dimension = static_cast<int>(subscripts.size()) - 1; dimension >= 0; --dimension) {
      const Linear& subscript = subscripts[static_cast<std::size_t>(dimension)];
      if (has_runtime_integer(subscript) != late) continue;
      term = forest_.if_zero(subscript - forest_.cell(dimension), term, forest_.none());
    }
  }
  return term;
}

/// The blender rule asks a branch's tests before the predicate, so also in runs that skip the
/// branch. Those tests must not need a run-time integer that only the branch computes.
Tree Effects::seen_from_outside(Tree effect, const BlockLayout& branch, VariableId variable) {
  if (!has_runtime_integer(effect)) return effect;
  return hide(effect, branch, variable,
              [&](Var var) { return is_computed_in(graph_, var, branch); });
}

/// Fold can solve no test of a run-time integer that changes from one iteration to the next, and
/// no test of the loop's variable if the step is not a constant.
Tree Effects::made_foldable(Tree effect, const Loop& loop, const BlockLayout& body,
                            VariableId variable) {
  if (!has_runtime_integer(effect) && loop.step.is_constant()) return effect;
  Var index = forest_.index(loop.depth);
  return hide(effect, latch_of(body), variable, [&](Var var) {
    return is_computed_in(graph_, var, body) || (var == index && !loop.step.is_constant());
  });
}

/// The effect of a block's last writers, to which `added` has just been joined; or a snapshot.
Tree Effects::kept_small(Tree effect, const Stretch& added, const WritersLeft& left, Runs runs) {
  if (added.writers > 1) effect = balance(forest_, effect);
  if (!bounded_ || effect->size <= *tuning::snapshot_size ||
      has_loop_over_cells(graph_, left.block->loops)) {
    return effect;
  }
  return snapshot_at_end(runs == Runs::going_on ? latch_of(*left.block) : *left.block,
                         left.variable);
}

/// Fold of the body's effect, or of a snapshot if that takes too long: writes at n unrelated
/// offsets can come in n! orders.
Tree Effects::fold_or_snapshot(const Iterations& some, Context context) {
  Tree body = of_completed_iteration(some.loop, some.variable);
  const BlockLayout& block = *item_at(some.loop).first;
  if (!bounded_ || has_loop_over_cells(graph_, block.loops)) return fold_over(some, body, context);
  Tree last = nullptr;
  std::int64_t effort = *tuning::snapshot_steps;
  if (within_effort(forest_, effort, [&] { last = fold_over(some, body, context); })) return last;
  return fold_over(some, snapshot_at_end(latch_of(block), some.variable), context);
}

/// Replaces each subtree whose test has a hidden atom by a snapshot.
Tree Effects::hide(Tree effect, const BlockLayout& block, VariableId variable,
                   const std::function<bool(Var)>& is_hidden) {
  TreeMemo memo;
  return replace_subtrees(forest_, effect, memo, [&](Tree vertex) {
    if (is_leaf(vertex)) return vertex;
    return std::ranges::any_of(own_atoms(vertex), is_hidden) ? snapshot_at_end(block, variable)
                                                             : nullptr;
  });
}

Tree Effects::snapshot_at_end(const BlockLayout& block, VariableId variable) {
  Linears cell;
  for (int dimension = 0; dimension < dimensions_of(graph_, variable); ++dimension) {
    cell.emplace_back(forest_.cell(dimension));
  }
  return blenders_.snapshot(end_of(block), variable, cell);
}

}  // namespace pmsc::pm
