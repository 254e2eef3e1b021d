// The paper's rules for effects (section 3.1). E[X] is the effect of X on one variable.

#include "pm/source/effects.hpp"

#include "core/budget.hpp"

namespace pmsc::pm {

Tree Effects::of(ProgramPoint point, VariableId variable) {
  if (context_at(point) == nullptr) return forest_.none();
  Tree& effect = statements_[effect_key(point, variable)];
  if (effect != nullptr) return effect;
  core::check_budget();
  const auto& statement = item_at(point).statement->node;
  if (const auto* write = std::get_if<Compute>(&statement)) return effect = of_write(write->node);
  if (std::holds_alternative<If>(statement)) return effect = of_if(point, variable, Runs::all);
  return effect = of_loop(point, variable);
}

/// E[S: A(e1, ..., ek) = e] = (q1 = e1 -> ... (qk = ek -> S{I} : ⊥) ... : ⊥)
Tree Effects::of_write(NodeId id) {
  const Node& write = node_of(graph_, id);
  Tree term = forest_.node(id, forest_.indices(static_cast<int>(write.loops.size())));
  return map_leaves(forest_, write.cell,
                    [&](Tree cell) { return is_none(cell) ? cell : at_cell(cell->args, term); });
}

/// E[X1; X2] = Seq(E[X1], E[X2]), and E[X] = ⊥ if X does not write the variable.
Tree Effects::of_block(const BlockLayout& block, VariableId variable, Runs runs) {
  Tree effect = forest_.none();
  WritersLeft left{&block, variable, writers_in(block, variable).size()};
  while (left.count > 0 && effect->partial) {
    const Stretch earlier = take_writers(left, runs);
    if (is_none(earlier.effect)) continue;
    effect = is_none(effect) ? earlier.effect
                             : seq(forest_, earlier.effect, effect, block.domain->context);
    effect = kept_small(effect, earlier, left, runs);
  }
  return effect;
}

/// E[if c then X1 else X2] = (c -> E[X1] : E[X2]). If c is a predicate, blenders hide it.
Tree Effects::of_if(ProgramPoint point, VariableId variable, Runs runs) {
  if (context_at(point) == nullptr) return forest_.none();
  if (const BlockLayout* only = only_branch(point, runs)) return of_block(*only, variable, runs);
  const BlockLayout::Item& item = item_at(point);
  Tree c = std::get<If>(item.statement->node).condition;
  Tree then = of_block(*item.first, variable, runs);
  Tree otherwise = of_block(*item.second, variable, runs);
  if (!has_predicate(c)) return choose(forest_, c, then, otherwise, context_at(point));
  then = seen_from_outside(then, *item.first, variable);
  otherwise = seen_from_outside(otherwise, *item.second, variable);
  return blenders_.blend(point, variable, {c->test, is_none(c->otherwise)}, then, otherwise);
}

/// E[do v = e1, e2; X] = Fold(v, e1, e2, E[X])
Tree Effects::of_loop(ProgramPoint point, VariableId variable) {
  const Loop& loop = loop_at(graph_, point);
  if (loop.trip != no_node) return of_loop_with_trip(point, variable);
  const Iterations all{point, variable, loop.bounds == nullptr ? forest_.yes() : loop.bounds};
  if (abs(loop.step.constant()) != 1) return of_strided_loop(all, context_at(point));
  return fold_or_snapshot(all, context_at(point));  // Calls `fold_over` with E[X].
}

/// Fold: the effect of the last of these iterations at which that of the `body` is not ⊥.
Tree Effects::fold_over(const Iterations& some, Tree body, Context context) {
  return fold(forest_, forest_.local(-1), Extreme::greatest, within(some, body, context), context);
}

}  // namespace pmsc::pm
