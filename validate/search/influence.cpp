#include "validate/search/influence.hpp"

#include <variant>

#include "core/budget.hpp"

namespace pmsc::validate {
namespace {

void collect_test_causes(const core::Condition& condition, Causes& causes) {
  if (condition.test) collect_causes(*condition.test, causes);
  for (const auto& operand : condition.operands) collect_test_causes(operand, causes);
}

void note_influences(const core::Block& block, const Causes& control, std::vector<Causes>& all) {
  const auto written = [&](const core::Expr& target) -> Causes& {
    return all[std::get<core::Reference>(target.node).variable];
  };
  for (const auto& statement : block) {
    core::check_budget();
    if (const auto* assign = std::get_if<core::Assign>(&statement.node)) {
      auto& causes = written(assign->target);
      collect_causes(assign->value, causes);
      causes.insert(causes.end(), control.begin(), control.end());
    } else if (const auto* branch = std::get_if<core::If>(&statement.node)) {
      Causes tested;
      collect_test_causes(branch->condition, tested);
      note_influences(branch->then_block, tested, all);
      note_influences(branch->else_block, tested, all);
    } else if (const auto* loop = std::get_if<core::Do>(&statement.node)) {
      collect_causes(loop->first, all[loop->variable]);
      collect_causes(loop->last, all[loop->variable]);
      note_influences(loop->body, control, all);
    } else if (const auto* repeat = std::get_if<core::While>(&statement.node)) {
      note_influences(repeat->body, control, all);
    } else if (const auto* call = std::get_if<core::Call>(&statement.node)) {
      for (const auto& argument : call->arguments) {
        if (argument.writes == core::Writes::never) continue;
        written(argument.value).push_back({Cause::Kind::site, call->site});
      }
    }
  }
}

}  // namespace

void collect_causes(const core::Expr& expr, Causes& causes) {
  core::check_budget();
  if (const auto* reference = std::get_if<core::Reference>(&expr.node)) {
    causes.push_back({Cause::Kind::variable, reference->variable});
  } else if (const auto* operation = std::get_if<core::Operation>(&expr.node)) {
    for (const auto& operand : operation->operands) collect_causes(operand, causes);
  } else if (const auto* call = std::get_if<core::FunctionCall>(&expr.node)) {
    bool by_value = call->repeatable;
    for (const auto& argument : call->arguments) by_value = by_value && !argument.whole;
    if (!by_value) return causes.push_back({Cause::Kind::site, call->site});
    const auto before = causes.size();
    for (const auto& argument : call->arguments) collect_causes(argument.value, causes);
    // Changing what all functions return undoes much, so it is kept for where little else helps.
    if (causes.size() == before || expr.type.category == core::Category::integer) {
      causes.push_back({Cause::Kind::functions});
    }
  }
}

std::vector<Causes> influences(const core::Routine& routine) {
  std::vector<Causes> all(routine.variables.size());
  note_influences(routine.body, {}, all);
  return all;
}

}  // namespace pmsc::validate
