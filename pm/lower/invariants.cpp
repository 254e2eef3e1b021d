#include "pm/lower/invariants.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/lower/affine.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm::lowering {
namespace {

std::optional<Invariant> variable_term(const core::Routine& routine, const core::Settings& settings,
                                       core::VariableId id) {
  const core::Variable& variable = routine.variables[static_cast<std::size_t>(id)];
  if (variable.written || !variable.dimensions.empty() || !comes_from_outside(variable)) return {};
  if (const auto setting = core::setting_for(variable, settings)) {
    return Invariant{.type = variable.type, .constant = *setting};
  }
  return Invariant{.kind = Invariant::Kind::variable,
                   .type = variable.type,
                   .variable = id,
                   .name = variable.name};
}

std::optional<Invariant> function_term(const core::Routine& routine, const core::Settings& settings,
                                       const core::FunctionCall& call, core::Type type) {
  const core::Link& link = routine.links[static_cast<std::size_t>(call.site) - 1];
  if (!call.repeatable || call.assumed || link.callee.kind != core::Target::Kind::defined ||
      !link.passed.empty()) {
    return {};
  }
  Invariant term{
      .kind = Invariant::Kind::function, .type = type, .function = link.callee, .name = call.name};
  for (const core::Argument& argument : call.arguments) {
    const bool plain = !argument.whole && argument.actual.substring.empty() &&
                       !argument.actual.length &&
                       std::cmp_equal(argument.actual.dummy, term.operands.size());
    auto operand = plain ? invariant_of(routine, settings, argument.value) : std::nullopt;
    if (!operand) return {};
    term.operands.push_back(*std::move(operand));
  }
  return term;
}

std::string key_of(const Invariant& term) {
  std::string key =
      fmt::format("{} {} {} {} ", static_cast<int>(term.kind), static_cast<int>(term.type.category),
                  term.type.kind, term.type.length);
  if (term.kind == Invariant::Kind::constant) key += core::literal(term.constant, term.type);
  key += fmt::format("{} {} {} {} {}(", term.variable, static_cast<int>(term.op), term.name,
                     term.function.name, term.function.file);
  for (const Invariant& operand : term.operands) key += key_of(operand);
  return key + ")";
}

std::string spelled(const Invariant& term, bool enclosed) {
  if (term.kind == Invariant::Kind::variable) return term.name;
  if (term.kind == Invariant::Kind::constant) {
    const auto* complex = std::get_if<std::complex<double>>(&term.constant);
    if (complex != nullptr && complex->imag() == 0) return fmt::to_string(complex->real());
    const auto* real = std::get_if<double>(&term.constant);
    return real != nullptr ? fmt::to_string(*real) : core::literal(term.constant, term.type);
  }
  const bool operation = term.kind == Invariant::Kind::operation;
  if (operation && (term.op == core::Op::convert || term.op == core::Op::resize)) {
    return spelled(term.operands.front(), enclosed);
  }
  const bool infix = operation && term.operands.size() == 2 && term.op < core::Op::convert;
  std::vector<std::string> parts;
  parts.reserve(term.operands.size());
  for (const Invariant& operand : term.operands) parts.push_back(spelled(operand, infix));
  const std::string_view sign = term.op == core::Op::equal ? "=" : core::spelling(term.op);
  if (!infix) return fmt::format("{}({})", operation ? sign : term.name, fmt::join(parts, ", "));
  const std::string text = fmt::format("{} {} {}", parts[0], sign, parts[1]);
  return enclosed ? "(" + text + ")" : text;
}

}  // namespace

std::optional<Invariant> invariant_of(const core::Routine& routine, const core::Settings& settings,
                                      const core::Expr& expression) {
  core::check_budget();
  if (const auto* constant = std::get_if<core::Constant>(&expression.node)) {
    return Invariant{.type = expression.type, .constant = constant->value};
  }
  if (const auto* reference = std::get_if<core::Reference>(&expression.node)) {
    return variable_term(routine, settings, reference->variable);
  }
  if (const auto* call = std::get_if<core::FunctionCall>(&expression.node)) {
    return function_term(routine, settings, *call, expression.type);
  }
  const auto& operation = std::get<core::Operation>(expression.node);
  Invariant term{.kind = Invariant::Kind::operation, .type = expression.type, .op = operation.op};
  for (const core::Expr& part : operation.operands) {
    auto operand = invariant_of(routine, settings, part);
    if (!operand) return {};
    term.operands.push_back(*std::move(operand));
  }
  // The routine's own tests must come out as they do in a hashed run too.
  return computed(std::move(term), core::Arithmetic::hashed);
}

Invariant computed(Invariant term, core::Arithmetic arithmetic) {
  if (term.kind != Invariant::Kind::operation) return term;
  std::vector<core::Value> values;
  for (const Invariant& operand : term.operands) {
    if (operand.kind != Invariant::Kind::constant) return term;
    values.push_back(operand.constant);
  }
  try {
    core::Value value = apply(term.op, term.type, values, core::Arithmetic::real);
    if (!core::identical(value, apply(term.op, term.type, values, arithmetic))) return term;
    return {.type = term.type, .constant = std::move(value)};
  } catch (const core::Error&) {
    return term;  // That is an error only if it runs.
  }
}

std::string text_of(const Invariant& test, bool holds) {
  if (holds) return spelled(test, false);
  if (test.kind != Invariant::Kind::operation || test.op != core::Op::equal) {
    return "not " + spelled(test, true);
  }
  Invariant opposite = test;
  opposite.op = core::Op::not_equal;
  return spelled(opposite, false);
}

Tree Invariants::value_of(Forest& forest, const Invariant& term) {
  if (term.kind == Invariant::Kind::constant) return constant_tree(forest, term.constant);
  if (term.kind == Invariant::Kind::operation && term.op == core::Op::not_equal) {
    Invariant equal = term;
    equal.op = core::Op::equal;
    return negate(forest, value_of(forest, equal));
  }
  const auto [entry, is_new] = numbers_.try_emplace(key_of(term), static_cast<int>(terms_.size()));
  if (is_new) terms_.emplace_back(term);
  const Linear atom = forest.invariant(entry->second);
  return term.type.category == core::Category::logical ? forest.nonnegative(atom - 1)
                                                       : forest.value({atom});
}

std::optional<core::Value> Invariants::once(
    const Invariant& term, const std::function<std::optional<core::Value>()>& compute) {
  const std::string key = key_of(term);
  if (const auto known = values_.find(key); known != values_.end()) return known->second;
  std::optional<core::Value> value = compute();
  return values_[key] = std::move(value);
}

Var Invariants::unknown(Forest& forest) {
  terms_.emplace_back();
  return forest.invariant(static_cast<int>(terms_.size()) - 1);
}

const Invariant* Invariants::term_of(Var atom) const {
  const std::optional<Invariant>& term = terms_[static_cast<std::size_t>(atom->number)];
  return term ? &*term : nullptr;
}

}  // namespace pmsc::pm::lowering
