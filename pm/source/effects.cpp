#include "pm/source/effects.hpp"

#include <algorithm>
#include <bit>

#include "core/budget.hpp"
#include "pm/tree/balance.hpp"
#include "pm/tree/effort.hpp"
#include "pm/tree/memo.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// Stretches are aligned powers of two, so that all walks through a block share them.
std::size_t next_stretch(const WritersLeft& left) {
  const std::size_t aligned = std::size_t{1} << std::countr_zero(left.count);
  const std::size_t length = std::min(aligned, std::bit_floor(left.passed));
  return length < *tuning::stretch ? 1 : length;
}

std::size_t disequalities_in(Context context) {
  return static_cast<std::size_t>(std::ranges::count_if(literals(context), is_disequality));
}

std::uint64_t effect_key(Place place, VariableId variable) {
  return (static_cast<std::uint64_t>(item_at(place).rank_after) << 32U) |
         static_cast<std::uint32_t>(variable);
}

Tree cut_at(Forest& forest, Tree tree, const std::function<bool(Var)>& is_hidden,
            const std::function<Tree()>& replacement, TreeMemo& memo) {
  if (is_leaf(tree)) return tree;
  if (std::ranges::any_of(own_atoms(tree), is_hidden)) return replacement();
  return memo(tree, nullptr, [&] {
    Tree then = cut_at(forest, tree->then, is_hidden, replacement, memo);
    return forest.branch(tree->test, then,
                         cut_at(forest, tree->otherwise, is_hidden, replacement, memo));
  });
}

}  // namespace

Tree Effects::of(Place place, VariableId variable) {
  if (place.scope->domain->context == nullptr) return forest_.none();
  Tree& effect = statements_[effect_key(place, variable)];
  if (effect != nullptr) return effect;
  core::check_budget();
  const auto& statement = item_at(place).statement->node;
  if (const auto* compute = std::get_if<Compute>(&statement)) {
    effect = of_write(compute->node);
  } else if (std::holds_alternative<If>(statement)) {
    effect = of_if(place, variable, Runs::all);
  } else if (loop_at(place).trip == no_node) {
    effect = of_loop(place, variable);
  } else {
    effect = of_loop_with_trip(place, variable);
  }
  return effect;
}

/// (q1 = e1 -> ... (qk = ek -> S{I} : ⊥) ... : ⊥)
Tree Effects::of_write(NodeId id) {
  const Node& write = node_of(graph_, id);
  Tree term = forest_.node(id, forest_.indices(static_cast<int>(write.loops.size())));
  return map_leaves(forest_, write.cell, [&](Tree cell) {
    if (is_none(cell)) return cell;
    Tree effect = term;
    // Subscripts with run-time integers are tested last, so that `hide` leaves the others.
    for (const bool late : {true, false}) {
      for (int dimension = static_cast<int>(cell->args.size()) - 1; dimension >= 0; --dimension) {
        const Linear& subscript = cell->args[static_cast<std::size_t>(dimension)];
        if ((has_runtime_integer(subscript)) != late) continue;
        effect = forest_.if_zero(subscript - forest_.cell(dimension), effect, forest_.none());
      }
    }
    return effect;
  });
}

/// Seq of the statements' effects, from the last one back until no ⊥ is left.
Tree Effects::of_block(const Scope& scope, VariableId variable, Runs runs) {
  if (scope.latch == nullptr) runs = Runs::all;
  Tree effect = forest_.none();
  const std::span<const int> writers = writers_in(scope, variable);
  for (std::size_t left = writers.size(); left > 0 && effect->partial;) {
    const std::size_t stretch = next_stretch({&scope, variable, left, writers.size() - left});
    Tree earlier = stretch == 1 ? nullptr : of_writers(scope, variable, left - stretch, stretch);
    const bool at_once = earlier != nullptr;
    left -= at_once ? stretch : 1;
    if (!at_once) {
      const Place place{&scope, writers[left]};
      const bool holds_latch = runs != Runs::all && place.position + 1 == end_of(scope).position;
      earlier = holds_latch ? of_if(place, variable, runs) : of(place, variable);
    }
    if (is_none(earlier)) continue;
    effect = is_none(effect) ? earlier : seq(forest_, earlier, effect, scope.domain->context);
    if (at_once) effect = balance(forest_, effect);
    if (bounded_ && effect->size > *tuning::snapshot_size) {
      return snapshot_at_end(runs == Runs::going_on ? *scope.latch : scope, variable);
    }
  }
  return effect;
}

/// Seq of a stretch of writers, by halves. Null if it has too many cases to be of use.
Tree Effects::of_writers(const Scope& scope, VariableId variable, std::size_t first,
                         std::size_t count) {
  const Place place{&scope, writers_in(scope, variable)[first]};
  if (count == 1) return of(place, variable);
  const std::pair key(effect_key(place, variable), count);
  if (const auto known = stretches_.find(key); known != stretches_.end()) return known->second;
  Tree later = of_writers(scope, variable, first + (count / 2), count / 2);
  if (later == nullptr || !later->partial) return stretches_[key] = later;
  Tree earlier = of_writers(scope, variable, first, count / 2);
  if (earlier == nullptr || is_none(later)) return stretches_[key] = earlier;
  Tree both = nullptr;
  std::int64_t effort = *tuning::stretch_steps * static_cast<std::int64_t>(count);
  within_effort(forest_, effort, [&] {
    both = balance(forest_, seq(forest_, earlier, later, scope.domain->context));
  });
  return stretches_[key] = both;
}

/// A stretch is taken if it leaves the cell alone, or if single writers have already made a long
/// list of values that the subscripts are not.
Effects::Stretch Effects::of_next(const WritersLeft& left, const Substitution& cell,
                                  Context context) {
  for (std::size_t count = next_stretch(left); count >= *tuning::stretch; count /= 2) {
    Tree general = of_writers(*left.scope, left.variable, left.count - count, count);
    if (general == nullptr) continue;
    Tree effect = instantiate(forest_, general, cell, context);
    if (is_none(effect) || disequalities_in(context) >= *tuning::stretch) return {effect, count};
  }
  const Place writer{left.scope, writers_in(*left.scope, left.variable)[left.count - 1]};
  return {instantiate(forest_, of(writer, left.variable), cell, context)};
}

/// (c -> E[then] : E[else]), with a predicate hidden in blenders. An iteration that goes on took
/// the branch with the loop's `Next`, and one that leaves did not reach that `Next`.
Tree Effects::of_if(Place place, VariableId variable, Runs runs) {
  Context context = place.scope->domain->context;
  if (context == nullptr) return forest_.none();
  const Scope::Item& item = item_at(place);
  for (const auto& [branch, other] :
       {std::pair(item.first, item.second), {item.second, item.first}}) {
    if (runs == Runs::going_on && branch->latch != nullptr)
      return of_block(*branch, variable, runs);
    if (runs == Runs::leaving && branch->latch == branch) return of_block(*other, variable, runs);
  }
  Tree then = of_block(*item.first, variable, runs);
  Tree otherwise = of_block(*item.second, variable, runs);
  Tree condition = std::get<If>(item.statement->node).condition;
  if (!has_predicate(condition)) return choose(forest_, condition, then, otherwise, context);
  // The predicate moves below the branches' tests, and no test may then need it to hold.
  const auto outside = [&](Tree effect, const Scope& branch) {
    if (!has_runtime_integer(effect)) return effect;
    return hide(effect, branch, variable, [&](Var var) { return is_computed_in(var, branch); });
  };
  then = outside(then, *item.first);
  return blenders_.blend(place, variable, {condition->test, is_none(condition->otherwise)}, then,
                         outside(otherwise, *item.second));
}

/// Fold(v, e1, e2, E[body])
Tree Effects::of_loop(Place place, VariableId variable) {
  const Loop& loop = loop_at(place);
  Tree bounds = loop.bounds == nullptr ? forest_.yes() : loop.bounds;
  Context context = place.scope->domain->context;
  if (abs(loop.step.constant()) == 1)
    return fold_iterations(place, variable, bounds, {}, 0, context);
  return graft(forest_, loop.first, context, [&](Tree first, Context here) {
    return is_none(first) ? first
                          : fold_iterations(place, variable, bounds, {}, first->args[0], here);
  });
}

/// The iterations before the trip value ran to their end, and that one, if it is within the
/// bounds, ran until it left.
Tree Effects::of_loop_with_trip(Place place, VariableId variable) {
  const Loop& loop = loop_at(place);
  const Scope& body = *item_at(place).first;
  const Linear trip = forest_.runtime(loop.trip, forest_.indices(loop.depth));
  Context context = place.scope->domain->context;
  if (is_leaf(loop.first) && !is_none(loop.first) && loop.step.is_constant()) {
    const Linear progress = loop.step.constant() * (trip - loop.first->args[0]);
    context = assume(forest_, context, forest_.literal(TestKind::nonnegative, progress));
  }
  Tree completed = of_iterations_before(place, variable, trip, {}, context);
  if (body.latch == &body) return completed;
  Tree last = of_block(body, variable, Runs::leaving);
  last = splice(forest_, loop.bounds, last, forest_.none());
  last = instantiate(forest_, last, {{forest_.index(loop.depth), trip}}, context);
  return seq(forest_, completed, last, context);
}

/// The effect of the body, with no test that Fold cannot handle: none on the loop's own run-time
/// integers, and none on its variable if the step is not a constant.
Tree Effects::of_completed_iteration(Place place, VariableId variable) {
  Tree& effect = iterations_[effect_key(place, variable)];
  if (effect != nullptr) return effect;
  const Loop& loop = loop_at(place);
  const Scope& body = *item_at(place).first;
  if (loop.trip != no_node && body.latch == nullptr) return effect = forest_.none();
  Tree plain = of_block(body, variable, Runs::going_on);
  if (!has_runtime_integer(plain) && loop.step.is_constant()) return effect = plain;
  Var index = forest_.index(loop.depth);
  return effect = hide(plain, body.latch == nullptr ? body : *body.latch, variable, [&](Var var) {
           return is_computed_in(var, body) || (var == index && !loop.step.is_constant());
         });
}

Tree Effects::of_iterations_before(Place place, VariableId variable, const Linear& current,
                                   const Substitution& cell, Context context) {
  const Loop& loop = loop_at(place);
  Tree body = of_completed_iteration(place, variable);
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
  Tree earlier = forest_.if_nonnegative(Linear(-1) - forest_.local(-1), range, forest_.none());
  Tree recent = fold_recent_iterations(place, variable, earlier, cell, current, context);
  return recent != nullptr ? recent
                           : fold_iterations(place, variable, earlier, cell, current, context);
}

/// Fold over `earlier`, if the body's effect is large and the last few iterations settle it.
/// Otherwise null. K reads then need not each look at all of K writes.
Tree Effects::fold_recent_iterations(Place place, VariableId variable, Tree earlier,
                                     const Substitution& cell, const Linear& current,
                                     Context context) {
  const std::uint32_t size = of_completed_iteration(place, variable)->size;
  if (size <= *tuning::folded_whole) return nullptr;
  const Loop& loop = loop_at(place);
  const Linear steps = forest_.local(-1);
  const Substitution iteration{
      {forest_.index(loop.depth), current + (loop.step.constant() * steps)}};
  for (std::int64_t window = 2; window < size / 2; window *= 4) {
    Tree near = forest_.if_nonnegative(steps + window, earlier, forest_.none());
    Tree far = forest_.if_nonnegative(steps + window, forest_.none(), earlier);
    Tree found = fold_iterations(place, variable, near, cell, current, context);
    Tree unsettled = graft(forest_, found, context, [&](Tree leaf, Context here) {
      return is_none(leaf) ? instantiate(forest_, far, iteration, here) : forest_.none();
    });
    if (is_none(unsettled)) return found;
  }
  return nullptr;
}

/// The last iteration in `range` whose effect is not ⊥. The loop's variable is
/// `origin + step * local(-1)`, so that whatever the step, later means greater.
Tree Effects::fold_iterations(Place place, VariableId variable, Tree range,
                              Substitution substitution, const Linear& origin, Context context) {
  const Loop& loop = loop_at(place);
  Var steps = forest_.local(-1);
  substitution.emplace_back(forest_.index(loop.depth),
                            origin + (loop.step.constant() * Linear(steps)));
  const auto last_of = [&](Tree effect) {
    Tree within = splice(forest_, range, effect, forest_.none());
    within = effect->size <= *tuning::folded_whole
                 ? substitute(forest_, within, substitution)
                 : instantiate(forest_, within, substitution, context);
    return fold(forest_, steps, Extreme::greatest, within, context);
  };
  Tree effect = of_completed_iteration(place, variable);
  if (!bounded_ || loop.kind == LoopKind::cells) return last_of(effect);
  // Writes at n unrelated offsets can come in n! orders.
  Tree last = nullptr;
  std::int64_t effort = *tuning::snapshot_steps;
  if (within_effort(forest_, effort, [&] { last = last_of(effect); })) return last;
  const Scope& body = *item_at(place).first;
  return last_of(snapshot_at_end(body.latch == nullptr ? body : *body.latch, variable));
}

/// Replaces each subtree whose test has a hidden atom by the cell's value at the end of `scope`.
Tree Effects::hide(Tree effect, const Scope& scope, VariableId variable,
                   const std::function<bool(Var)>& is_hidden) {
  TreeMemo memo;
  return cut_at(forest_, effect, is_hidden, [&] { return snapshot_at_end(scope, variable); }, memo);
}

Tree Effects::snapshot_at_end(const Scope& scope, VariableId variable) {
  Linears cell;
  for (int dimension = 0; dimension < rank_of(graph_, variable); ++dimension) {
    cell.emplace_back(forest_.cell(dimension));
  }
  return blenders_.snapshot(end_of(scope), variable, cell);
}

bool Effects::is_computed_in(Var var, const Scope& scope) const {
  return var->kind == AtomKind::runtime && node_of(graph_, var->number).rank >= scope.first_rank;
}

const Loop& Effects::loop_at(Place place) const {
  return loop_of(graph_, std::get<Repeat>(item_at(place).statement->node).loop);
}

}  // namespace pmsc::pm
