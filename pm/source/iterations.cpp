// The effects of loops that the paper does not have: those with any step, and those that can be
// left early. All are brought down to Fold over some of their iterations.

#include "pm/source/effects.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {

/// The effect of the body as a function of the iteration's number, and ⊥ outside the range.
Tree Effects::within(const Iterations& some, Tree body, Context context) {
  const Loop& loop = loop_at(graph_, some.loop);
  Substitution numbered = some.cell;
  numbered.emplace_back(forest_.index(loop.depth),
                        some.origin + (loop.step.constant() * Linear(forest_.local(-1))));
  Tree effect = splice(forest_, some.range, body, forest_.none());
  return body->size <= *tuning::folded_whole ? substitute(forest_, effect, numbered)
                                             : instantiate(forest_, effect, numbered, context);
}

/// With a stride, iterations are numbered from the first, whose value may come in several cases.
Tree Effects::of_strided_loop(Iterations all, Context context) {
  return graft(forest_, loop_at(graph_, all.loop).first, context, [&](Tree first, Context here) {
    if (is_none(first)) return first;
    all.origin = first->args[0];
    return fold_or_snapshot(all, here);
  });
}

/// The *trip value* is that of the loop's variable when the loop is left. The iterations before it
/// ran to their end. The one at it, if it is within the bounds, ran until it left.
Tree Effects::of_loop_with_trip(ProgramPoint point, VariableId variable) {
  const Loop& loop = loop_at(graph_, point);
  const BlockLayout& body = *item_at(point).first;
  const Linear trip = forest_.runtime(loop.trip, forest_.indices(loop.depth));
  Context context = context_at(point);
  if (is_leaf(loop.first) && !is_none(loop.first) && loop.step.is_constant()) {
    const Linear progress = loop.step.constant() * (trip - loop.first->args[0]);
    context = assume(forest_, context, forest_.literal(TestKind::nonnegative, progress));
  }
  Tree completed = of_iterations_before(point, variable, trip, {}, context);
  if (body.latch == &body) return completed;
  Tree last = splice(forest_, loop.bounds, of_block(body, variable, Runs::leaving), forest_.none());
  last = instantiate(forest_, last, {{forest_.index(loop.depth), trip}}, context);
  return seq(forest_, completed, last, context);
}

/// The branch of an IF that such runs must take, or null. An iteration that goes on took the
/// branch that holds the loop's `Next`, and one that leaves did not take a branch that ends in it.
const BlockLayout* Effects::only_branch(ProgramPoint point, Runs runs) {
  const BlockLayout::Item& item = item_at(point);
  for (const auto& [branch, other] :
       {std::pair(item.first, item.second), {item.second, item.first}}) {
    if (runs == Runs::going_on && branch->latch != nullptr) return branch;
    if (runs == Runs::leaving && branch->latch == branch) return other;
  }
  return nullptr;
}

/// The effect of an iteration that runs to its end, in a form that Fold can handle.
Tree Effects::of_completed_iteration(ProgramPoint point, VariableId variable) {
  Tree& effect = iterations_[effect_key(point, variable)];
  if (effect != nullptr) return effect;
  const Loop& loop = loop_at(graph_, point);
  const BlockLayout& body = *item_at(point).first;
  if (loop.trip != no_node && body.latch == nullptr) return effect = forest_.none();
  return effect = made_foldable(of_block(body, variable, Runs::going_on), loop, body, variable);
}

/// Fold(v, e1, current - 1, E[body])
Tree Effects::of_iterations_before(ProgramPoint point, VariableId variable, const Linear& current,
                                   const Substitution& cell, Context context) {
  const Loop& loop = loop_at(graph_, point);
  Tree body = of_completed_iteration(point, variable);
  if (is_none(body)) return body;
  Var index = forest_.index(loop.depth);
  if (!loop.step.is_constant()) {
    // No test depends on the variable, so if any iteration wrote the cell, the one before did.
    Substitution previous = cell;
    previous.emplace_back(index, current - loop.step);
    Tree effect = substitute(forest_, body, previous);
    Tree unless_first = map_leaves(forest_, loop.first, [&](Tree first) {
      return is_none(first) ? first
                            : forest_.if_zero(current - first->args[0], forest_.none(), effect);
    });
    return prune(forest_, unless_first, context);
  }
  Tree range = loop.bounds == nullptr ? forest_.yes() : loop.bounds;
  if (loop.first != nullptr && loop.first->kind == VertexKind::value) {
    range = forest_.nonnegative(loop.step.constant() * (Linear(index) - loop.first->args[0]));
  }
  // The current iteration has the number 0, so the earlier ones have negative numbers.
  range = forest_.if_nonnegative(Linear(-1) - forest_.local(-1), range, forest_.none());
  const Iterations earlier{point, variable, range, current, cell};
  Tree recent = of_recent_iterations(earlier, context);
  return recent != nullptr ? recent : fold_or_snapshot(earlier, context);
}

}  // namespace pmsc::pm
