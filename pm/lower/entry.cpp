#include <fmt/format.h>

#include <algorithm>

#include "pm/lower/affine.hpp"
#include "pm/lower/lowering.hpp"

namespace pmsc::pm::lowering {
namespace {

bool is_integer_from_outside(const core::Variable& variable) {
  return is_followed(variable) && variable.type.category == core::Category::integer &&
         (variable.parameter || comes_from_outside(variable));
}

/// What a scalar holds on entry, if that is known. Notes the parameters that it meets.
Tree value_on_entry(Lowering& lowering, VariableId id) {
  const core::Variable& variable = variable_of(lowering.graph, id);
  const bool integer = is_integer_from_outside(variable);
  if (const auto setting = core::setting_for(variable, lowering.graph.settings)) {
    return constant_tree(lowering.forest, *setting);
  }
  if (variable.storage == core::Storage::saved && !variable.written && !variable.initial.empty()) {
    if (const auto& initial = variable.initial.front()) {
      return constant_tree(lowering.forest, *initial);
    }
  }
  if (variable.parameter) lowering.graph.parameters.push_back(id);
  if (integer) return lowering.forest.value({lowering.forest.parameter(id)});
  if (!comes_from_outside(variable)) return nullptr;
  return lowering.invariants.value_of(lowering.forest, {.kind = Invariant::Kind::variable,
                                                        .type = variable.type,
                                                        .variable = id,
                                                        .name = variable.name});
}

[[noreturn]] void reject_assumption(const Lowering& lowering, const std::string& text,
                                    const std::string& fault, const std::string& advice) {
  throw core::Error(core::Fault::invalid, lowering.routine.position,
                    fmt::format("the assumption '{}' {}", text, fault), advice);
}

/// Plainly true if the routine lacks one of its names.
Tree assumption(const Lowering& lowering, const Scalars& entry, const OpenExpr& assumed) {
  const auto& [text, expression, names] = assumed;
  const auto known = [&](const std::string& name) { return lowering.names.contains(name); };
  if (!std::ranges::all_of(names, known)) return lowering.forest.yes();
  Scalars scalars;
  VariableId position = 0;
  for (const std::string& name : names) {
    const VariableId id = lowering.names.at(name);
    if (!is_integer_from_outside(variable_of(lowering.graph, id))) {
      reject_assumption(lowering, text,
                        fmt::format("names '{}', which is not an integer that {} is given", name,
                                    lowering.routine.name),
                        "assume things about integer scalar arguments, as in 'n >= 1'");
    }
    scalars.set(position++, entry.get(id));
  }
  if (expression.type.category != core::Category::logical) {
    reject_assumption(lowering, text, "is not a condition", "write a comparison, as in 'n >= 1'");
  }
  const Tree condition =
      affine_value(Pieces(lowering.forest, everywhere(lowering.forest)), scalars, expression);
  if (condition == nullptr) {
    reject_assumption(lowering, text, "is not affine",
                      "multiply and divide only by constants, or fix a factor with --set");
  }
  return condition;
}

Tree all_assumptions(const Lowering& lowering, const Scalars& entry) {
  Forest& forest = lowering.forest;
  Tree all = forest.yes();
  for (const OpenExpr& assumed : lowering.options.assumptions) {
    all = conjoin(forest, all, assumption(lowering, entry, assumed), everywhere(forest));
    if (is_none(all)) {
      reject_assumption(lowering, assumed.text, "can never hold",
                        "Check it against the other --assume and --set options.");
    }
  }
  return all;
}

}  // namespace

Flow enter(Lowering& lowering) {
  Flow flow;
  VariableId id = 0;
  for (const core::Variable& variable : lowering.graph.variables) {
    lowering.names.emplace(variable.name, id);
    if (auto setting = core::fitted_setting(variable, lowering.options.settings)) {
      lowering.graph.settings.emplace(variable.name, *std::move(setting));
    }
    if (is_followed(variable)) store(lowering, flow, id, value_on_entry(lowering, id));
    ++id;
  }
  const Domain* root = add_domain(lowering.graph, nullptr, all_assumptions(lowering, flow.scalars));
  flow.region = lowering.regions.root(root->context);
  return flow;
}

}  // namespace pmsc::pm::lowering
