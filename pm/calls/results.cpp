#include "pm/calls/results.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "core/budget.hpp"
#include "pm/calls/claims.hpp"
#include "pm/lower/affine.hpp"
#include "pm/lower/meaning.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tree/effort.hpp"

namespace pmsc::pm::calls {
namespace {

using lowering::Invariant;
using lowering::Lowering;

bool is_constant_term(const Invariant& term) { return term.kind == Invariant::Kind::constant; }

ResultRange range_of(Forest& forest, const Passing& passing) {
  const Context anywhere = everywhere(forest);
  ResultRange range;
  std::int64_t steps = *tuning::placing_steps;
  within_effort(forest, steps, [&] {
    Var result = nullptr;
    Tree possible = by_cases(forest, passing, anywhere, [&](const Passing& chosen, Context here) {
      Tree any = forest.none();
      for (const Shape& shape : chosen.uses->shapes[Access::may_write]) {
        const Placed placed = place(forest, shape, chosen, here);
        if (is_none(placed.guard)) continue;
        result = placed.locals.front();
        any = disjoin(forest, any, conjoin(forest, placed.guard, placed.set, here), here);
      }
      return any;
    });
    if (result == nullptr) return;
    possible =
        for_some(forest, possible, [](const Test* test) { return is_symbolic(test); }, anywhere);
    const Tree values = splice(forest, possible, forest.value({result}), forest.none());
    const auto extreme = [&](Extreme which) -> Tree {
      try {
        const Tree bound = fold(forest, result, which, values, anywhere);
        return bound->size <= *tuning::defined && !is_none(bound) ? bound : nullptr;
      } catch (const std::domain_error&) {
        return nullptr;
      }
    };
    range.least = extreme(Extreme::least);
    range.greatest = extreme(Extreme::greatest);
  });
  return range;
}

/// The value of a function of constants, if its summary leaves just one.
std::optional<core::Value> value_of_call(Lowering& lowering, const Invariant& call) {
  Forest& forest = lowering.forest;
  const core::Routine& callee = lowering.linker->definition(call.function);
  if (callee.refusal || callee.dummies.size() != call.operands.size()) return std::nullopt;
  const Summary& summary = summary_of(callee, *lowering.linker);
  Passing passing{results_of(callee, summary, call.type)};
  if (passing.uses == nullptr) return std::nullopt;
  const auto operand_for = [&](const Invariant& variable) -> std::optional<Invariant> {
    const auto dummy = std::ranges::find(callee.dummies, variable.variable, &core::Dummy::variable);
    if (dummy == callee.dummies.end()) return std::nullopt;
    return call.operands[static_cast<std::size_t>(dummy - callee.dummies.begin())];
  };
  for (const Var atom : passing.uses->atoms) {
    Invariant parameter{.kind = Invariant::Kind::variable, .variable = atom->number};
    const Invariant* term = &parameter;
    if (atom->kind == AtomKind::parameter) {
      parameter.type = callee.variables[static_cast<std::size_t>(atom->number)].type;
    } else {
      term = summary.invariants.term_of(atom);
    }
    const auto own = term == nullptr ? std::nullopt : translated(lowering, *term, operand_for);
    Tree value =
        own && is_constant_term(*own) ? lowering::constant_tree(forest, own->constant) : nullptr;
    if (value == nullptr) value = forest.value({lowering.invariants.unknown(forest)});
    passing.values.push_back(value->args.empty() ? forest.value({is_none(value) ? 0 : 1}) : value);
  }
  const auto [least, greatest] = range_of(forest, passing);
  if (least == nullptr || least != greatest || !least->args[0].constant().fits())
    return std::nullopt;
  const std::int64_t number = least->args[0].constant().to_int64();
  return call.type.category == core::Category::logical ? core::Value(number != 0) : number;
}

/// The actual argument as its dummy sees it.
std::optional<Invariant> as_dummy(Invariant actual, core::Type dummy) {
  if (actual.type.category != dummy.category || actual.type.kind != dummy.kind) return std::nullopt;
  if (dummy.category != core::Category::character || dummy.length < 0 ||
      dummy.length == actual.type.length) {
    return actual;
  }
  Invariant length{.constant = std::int64_t{dummy.length}};
  Invariant front{.kind = Invariant::Kind::operation, .type = dummy, .op = core::Op::resize};
  front.operands.push_back(std::move(actual));
  front.operands.push_back(std::move(length));
  return lowering::computed(std::move(front), core::Arithmetic::real);
}

}  // namespace

const Uses* results_of(const core::Routine& callee, const Summary& summary, core::Type type) {
  const auto result =
      std::ranges::find(callee.variables, core::Storage::result, &core::Variable::storage);
  const auto uses = summary.uses.find(result_values);
  const bool known = uses != summary.uses.end() && result->type == type;
  return known ? &uses->second : nullptr;
}

std::optional<Invariant> translated(Lowering& lowering, const Invariant& term,
                                    const TermOfVariable& term_of) {
  core::check_budget();
  if (is_constant_term(term)) return term;
  if (term.kind == Invariant::Kind::variable) {
    std::optional<Invariant> own = term_of(term);
    if (own && own->kind != Invariant::Kind::variable) {
      own = translated(lowering, *own, [](const Invariant& same) { return same; });
    }
    return own ? as_dummy(*std::move(own), term.type) : std::nullopt;
  }
  Invariant own{.kind = term.kind,
                .type = term.type,
                .op = term.op,
                .function = term.function,
                .name = term.name};
  for (const Invariant& operand : term.operands) {
    std::optional<Invariant> part = translated(lowering, operand, term_of);
    if (!part) return std::nullopt;
    own.operands.push_back(*std::move(part));
  }
  if (own.kind == Invariant::Kind::operation) {
    return lowering::computed(std::move(own), core::Arithmetic::real);
  }
  const bool countable =
      own.type.category == core::Category::integer || own.type.category == core::Category::logical;
  if (!countable || !std::ranges::all_of(own.operands, is_constant_term)) return own;
  const auto value = lowering.invariants.once(own, [&] { return value_of_call(lowering, own); });
  if (!value) return own;
  return Invariant{.type = own.type, .constant = *value};
}

void claim_result(Lowering& lowering, CallSite& call, core::Type type) {
  SiteClaims& claims = lowering.claims->of(call.site());
  if (std::exchange(claims.has_results, true)) return;
  const auto constant_of = [&](const core::Expr& operand) -> std::optional<core::Value> {
    const auto term = lowering::invariant_of(lowering.routine, lowering.graph.settings, operand);
    return term && is_constant_term(*term) ? std::optional(term->constant) : std::nullopt;
  };
  // A test that has a variable is an invariant, or a plain predicate.
  const auto is_given = [&](const core::Argument& each) {
    return constant_of(each.value).has_value();
  };
  if (type.category != core::Category::integer &&
      (type.category != core::Category::logical ||
       !std::ranges::all_of(call.arguments(), is_given))) {
    return;
  }
  Forest& forest = lowering.forest;
  const auto passing = call.passing_of_result(type, [&](const core::Expr& operand) -> Tree {
    if (const auto constant = constant_of(operand))
      return lowering::constant_tree(forest, *constant);
    if (has_function(operand)) return nullptr;
    claims.operands.push_back(&operand);
    return forest.value({forest.local(static_cast<int>(claims.operands.size()) - 1)});
  });
  if (!passing) return;
  const ResultRange range = range_of(forest, *passing);
  claims.least = range.least;
  claims.greatest = range.greatest;
}

ResultRange result_range(Lowering& lowering, const lowering::Flow& flow,
                         const core::FunctionCall& call, core::Type type) {
  CallSite site(lowering, flow, call.site, call.arguments);
  claim_result(lowering, site, type);
  const SiteClaims& claims = lowering.claims->of(call.site);
  const lowering::Pieces pieces = pieces_in(lowering, flow.region);
  ResultRange range{claims.least, claims.greatest};
  for (Tree* bound : {&range.least, &range.greatest}) {
    for (int k = 0; *bound != nullptr && std::cmp_less(k, claims.operands.size()); ++k) {
      const Var operand = lowering.forest.local(k);
      if (!mentions(*bound, operand)) continue;
      const Tree value = meaning_of(lowering, flow, *claims.operands[static_cast<std::size_t>(k)]);
      *bound = lowering::is_worth_keeping(value) ? pieces.at(*bound, operand, value) : nullptr;
    }
    *bound = pieces.tidy(*bound);
  }
  return range;
}

}  // namespace pmsc::pm::calls
