#include "supercompiler/fold/generalisation.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "pm/tidy/constraints.hpp"

namespace pmsc::supercompiler {
namespace {

/// How one argument moved at each return, reduced by the arguments that have a variable already.
struct Motion {
  pm::Linears moves;
  /// `moves` is this combination of the arguments' own moves, with `local(n)` for argument n.
  pm::Linear combination;
};

/// The factor of `var` in move `lap`; with no `var`, the constant.
struct Coordinate {
  std::size_t lap = 0;
  pm::Var var = nullptr;
  [[nodiscard]] pm::Integer of(const Motion& motion) const {
    return var == nullptr ? motion.moves[lap].constant() : motion.moves[lap].factor(var);
  }
};

std::optional<Coordinate> leading_coordinate(const Motion& motion) {
  for (std::size_t lap = 0; lap < motion.moves.size(); ++lap) {
    const pm::Linear& move = motion.moves[lap];
    if (!move.is_constant()) return Coordinate{lap, move.summands().front().var};
    if (move.constant() != 0) return Coordinate{lap, nullptr};
  }
  return std::nullopt;
}

/// One step of Gaussian elimination, without fractions.
void eliminate(Motion& motion, const Motion& pivot, Coordinate at) {
  const pm::Integer own = at.of(motion);
  if (own == 0) return;
  const pm::Integer other = at.of(pivot);
  for (std::size_t lap = 0; lap < motion.moves.size(); ++lap) {
    motion.moves[lap] = (other * motion.moves[lap]) - (own * pivot.moves[lap]);
  }
  motion.combination = (other * motion.combination) - (own * pivot.combination);
}

/// `var` in terms of the other atoms of `zero`, if no fraction is needed.
std::optional<pm::Linear> solve_exactly(const pm::Linear& zero, pm::Var var) {
  const pm::Integer divisor = -zero.factor(var);
  pm::Linear value;
  for (const auto& [other, factor] : zero.summands()) {
    if (floor_mod(factor, divisor) != 0) return std::nullopt;
    if (other != var) value.add(other, floor_div(factor, divisor));
  }
  return value;
}

/// Restates what is known at `term` for the own variables: where `k` is `i - 1`, `i` is `k + 1`.
pm::Substitution restatement(const Configuration& general, pm::Tree term) {
  pm::Substitution solved;
  for (const auto [var, position] : general.variables) {
    const pm::Linear& value = term->args[position];
    const pm::Summand* best = nullptr;
    for (const pm::Summand& summand : value.summands()) {
      const bool taken = std::ranges::find(solved, summand.var,
                                           &pm::Substitution::value_type::first) != solved.end();
      if (abs(summand.factor) != 1 || taken) continue;
      if (best == nullptr || summand.var->kind == pm::AtomKind::index) best = &summand;
    }
    if (best == nullptr) continue;
    solved.emplace_back(best->var, best->var + (best->factor * (var - value)));
  }
  return solved;
}

}  // namespace

Generalisation::Generalisation(const Task& task, Configuration entry, int& next_variable)
    : task_(task),
      entry_(std::move(entry)),
      outer_(entry_.context),
      next_variable_(&next_variable),
      general_{.term = entry_.term} {}

void Generalisation::widen(const Recurrence& recurrence, Facts& facts) {
  pm::Forest& forest = task_.workspace.graph.forest;
  if (!matches(forest, general_, recurrence.term, recurrence.context)) {
    pm::Linears& move = moves_.emplace_back();
    for (std::size_t n = 0; n < entry_.term->args.size(); ++n) {
      const pm::Linear difference = recurrence.term->args[n] - entry_.term->args[n];
      move.push_back(pm::implies_zero(forest, recurrence.context, difference) ? 0 : difference);
    }
    take_hull();
    propose(recurrence);
  }
  keep_true_at(recurrence);
  keep_true_on_entry(facts);
  settle_context();
}

void Generalisation::weaken(const Configuration& finished, Facts& facts) {
  general_ = finished;
  pm::Linears& move = moves_.emplace_back();
  for (std::size_t n = 0; n < entry_.term->args.size(); ++n) {
    move.push_back(finished.term->args[n] - entry_.term->args[n]);
  }
  const auto known = pm::literals(finished.context);
  constraints_.assign(known.begin(), known.end());
  outer_ = pm::common_context(task_.workspace.graph.forest, outer_, finished.context);
  keep_true_on_entry(facts);
  settle_context();
}

/// An argument gets a variable unless its moves follow from those of the arguments before it.
void Generalisation::take_hull() {
  pm::Forest& forest = task_.workspace.graph.forest;
  general_ = {};
  pm::Linears args = entry_.term->args;
  std::vector<std::pair<Motion, Coordinate>> pivots;
  pm::Substitution distances;
  for (std::size_t position = 0; position < args.size(); ++position) {
    const pm::Var own = forest.local(static_cast<int>(position));
    Motion motion{.combination = own};
    for (const pm::Linears& move : moves_) motion.moves.push_back(move[position]);
    for (const auto& [pivot, at] : pivots) eliminate(motion, pivot, at);
    const auto leading = leading_coordinate(motion);
    const auto distance = leading ? std::nullopt : solve_exactly(motion.combination, own);
    if (distance) {
      args[position] += pm::substitute(forest, *distance, distances);
      continue;
    }
    if (leading) pivots.emplace_back(std::move(motion), *leading);
    const pm::Var var = forest.index((*next_variable_)++);
    general_.variables.push_back({var, position});
    distances.emplace_back(own, var - args[position]);
    args[position] = var;
  }
  general_.term = forest.node(entry_.term->target, std::move(args));
}

void Generalisation::propose(const Recurrence& recurrence) {
  pm::Forest& forest = task_.workspace.graph.forest;
  constraints_.clear();
  for (const auto [var, position] : general_.variables) {
    const pm::Linear distance = var - entry_.term->args[position];
    constraints_.push_back(forest.literal(pm::TestKind::nonnegative, distance));
    constraints_.push_back(forest.literal(pm::TestKind::nonnegative, -distance));
  }
  const pm::Substitution restated = restatement(general_, recurrence.term);
  for (const pm::Literal literal : pm::literals(recurrence.context)) {
    const pm::Literal own = pm::substituted(forest, literal, restated);
    if (own.test != nullptr && own != literal) constraints_.push_back(own);
  }
  for (const Fact fact : recurrence.facts) {
    const Meaning* own = task_.workspace.equality.substitute(fact.meaning, restated);
    if (own != fact.meaning) general_.facts.push_back({own, fact.holds});
  }
}

void Generalisation::keep_true_at(const Recurrence& recurrence) {
  pm::Forest& forest = task_.workspace.graph.forest;
  const pm::Substitution values = values_at(general_, recurrence.term);
  std::erase_if(constraints_, [&](pm::Literal literal) {
    const pm::Literal there = pm::substituted(forest, literal, values);
    return there != literal && !pm::implies(forest, recurrence.context, there);
  });
  std::erase_if(general_.facts, [&](Fact fact) {
    const Fact there{task_.workspace.equality.substitute(fact.meaning, values), fact.holds};
    return std::ranges::find(recurrence.facts, there) == recurrence.facts.end();
  });
}

void Generalisation::keep_true_on_entry(Facts& facts) {
  pm::Forest& forest = task_.workspace.graph.forest;
  const pm::Substitution values = values_at(general_, entry_.term);
  std::erase_if(constraints_, [&](pm::Literal literal) {
    return !pm::implies(forest, entry_.context, pm::substituted(forest, literal, values));
  });
  std::erase_if(general_.facts, [&](Fact fact) {
    return facts.stated(task_.workspace.equality.substitute(fact.meaning, values)) != fact.holds;
  });
}

void Generalisation::settle_context() {
  pm::Graph& graph = task_.workspace.graph;
  pm::Context context = task_.workspace.unfolder.assume_runs(outer_, general_.term);
  context = pm::assume_all(graph.forest, context, constraints_);
  // It holds on entry, so only an entry that cannot happen contradicts it.
  if (context == nullptr) context = pm::everywhere(graph.forest);
  general_.context =
      pm::forget_variables(graph.forest, context, static_cast<int>(task_.question.vars.size()),
                           pm::variables_of(general_.term));
}

}  // namespace pmsc::supercompiler
