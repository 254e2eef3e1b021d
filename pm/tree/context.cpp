#include "pm/tree/context.hpp"

#include <algorithm>
#include <unordered_map>

#include "core/budget.hpp"
#include "pm/tree/solver.hpp"

namespace pmsc::pm {
namespace {

/// The affine literals on every true path of a Boolean tree that is not ⊥.
const std::vector<Literal>& shared_literals(Tree boolean,
                                            std::unordered_map<Tree, std::vector<Literal>>& memo) {
  if (const auto known = memo.find(boolean); known != memo.end()) return known->second;
  core::check_budget();
  std::vector<Literal> shared;
  if (!is_leaf(boolean)) {
    const bool holds = !is_none(boolean->then);
    shared = shared_literals(holds ? boolean->then : boolean->otherwise, memo);
    if (holds && !is_none(boolean->otherwise)) {
      const auto& other = shared_literals(boolean->otherwise, memo);
      std::erase_if(shared, [&](Literal l) { return std::ranges::find(other, l) == other.end(); });
    } else if (boolean->test->kind != TestKind::predicate) {
      shared.push_back({boolean->test, holds});
    }
  }
  return memo[boolean] = std::move(shared);
}

}  // namespace

Context everywhere(Forest& forest) { return forest.solver().everywhere(); }

Split split(Forest& forest, Context context, const Test* test) {
  return forest.solver().split(forest, context, test);
}

Split split(Forest& forest, Context context, Literal literal) {
  Split sides =
      literal.test == nullptr ? Split{context, nullptr} : split(forest, context, literal.test);
  if (!literal.holds) std::swap(sides.then, sides.otherwise);
  return sides;
}

Split plain_split(Forest& forest, Context context, const Test* test) {
  forest.solver().count_step();
  if (test->kind == TestKind::predicate) return {context, context};
  return forest.solver().plain_split(forest, context, test);
}

void set_facts(Forest& forest, NodeId node, Tree facts) {
  forest.solver().facts().set(node, facts);
}

Context assume(Forest& forest, Context context, Literal literal) {
  return context == nullptr ? nullptr : split(forest, context, literal).then;
}

Context assume_all(Forest& forest, Context context, std::span<const Literal> all) {
  for (const Literal literal : all) context = assume(forest, context, literal);
  return context;
}

Context assume(Forest& forest, Context context, Tree boolean) {
  while (context != nullptr && !is_leaf(boolean)) {
    const Split sides = split(forest, context, boolean->test);
    if (sides.otherwise == nullptr || is_none(boolean->otherwise)) {
      context = sides.then;
      boolean = boolean->then;
    } else if (sides.then == nullptr || is_none(boolean->then)) {
      context = sides.otherwise;
      boolean = boolean->otherwise;
    } else {
      std::unordered_map<Tree, std::vector<Literal>> memo;
      return assume_all(forest, context, shared_literals(boolean, memo));
    }
  }
  return is_none(boolean) ? nullptr : context;
}

std::optional<bool> decide(Forest& forest, Context context, const Test* test) {
  const Split sides = split(forest, context, test);
  if (sides.then != nullptr && sides.otherwise != nullptr) return std::nullopt;
  return sides.then != nullptr;
}

bool implies(Forest& forest, Context context, Literal literal) {
  return assume(forest, context, Literal{literal.test, !literal.holds}) == nullptr;
}

bool implies_zero(Forest& forest, Context context, const Linear& expression) {
  return implies(forest, context, forest.literal(TestKind::zero, expression));
}

bool implies_nonnegative(Forest& forest, Context context, const Linear& expression) {
  return implies(forest, context, forest.literal(TestKind::nonnegative, expression));
}

std::span<const Literal> literals(Context context) { return context->literals; }

Linear expression_of(Literal literal) {
  const bool reversed = literal.test->kind == TestKind::nonnegative && !literal.holds;
  return reversed ? Linear(-1) - literal.test->expression : literal.test->expression;
}

std::optional<Linear> solve_for(Forest& forest, Context context, Var var, bool (*usable)(Var)) {
  Linears equalities;
  for (const auto [test, holds] : context->literals) {
    if (test->kind == TestKind::zero && holds) equalities.push_back(test->expression);
  }
  const auto obstacle = [&](const Linear& equality) -> Var {
    for (const Summand& summand : equality.summands()) {
      if (summand.var == var) continue;
      const auto is_unwanted = [&](Var atom) { return atom == var || !usable(atom); };
      if (std::ranges::any_of(atoms_in(summand.var), is_unwanted)) return summand.var;
    }
    return nullptr;
  };
  // Gaussian elimination of the atoms that may not be used.
  while (!equalities.empty()) {
    for (const Linear& equality : equalities) {
      const Integer factor = equality.factor(var);
      if (factor == 0 || obstacle(equality) != nullptr) continue;
      const Linear rest = equality - (factor * Linear(var));
      return forest.floor(factor < 0 ? rest : -rest, abs(factor));
    }
    const Linear pivot = std::move(equalities.back());
    equalities.pop_back();
    Var unwanted = obstacle(pivot);
    for (Linear& equality : equalities) {
      if (const Integer factor = equality.factor(unwanted); factor != 0) {
        equality = (pivot.factor(unwanted) * equality) - (factor * pivot);
      }
    }
  }
  return std::nullopt;
}

Linear simplify(Forest& forest, Context context, const Linear& expression) {
  if ((expression.mask() & floor_bit) == 0 || context->witness == nullptr) return expression;
  Linear result = expression.constant();
  for (const auto& [var, factor] : expression.summands()) {
    if (var->kind != AtomKind::floor) {
      result.add(var, factor);
      continue;
    }
    const Linear dividend = simplify(forest, context, var->args[0]);
    const Linear quotient = forest.floor(dividend, var->divisor);
    const Integer guess = value_at(quotient, *context->witness);
    const Integer remainder = floor_mod(value_at(dividend, *context->witness), var->divisor);
    if (floor_mod(factor, var->divisor) == 0 &&
        implies_zero(forest, context, dividend - (var->divisor * quotient) - remainder)) {
      result.add(dividend - remainder, floor_div(factor, var->divisor));
    } else {
      result.add(implies_zero(forest, context, quotient - guess) ? guess : quotient, factor);
    }
  }
  return result;
}

}  // namespace pmsc::pm
