#include "validate/search/influence.hpp"

#include <variant>

#include "parser/budget.hpp"

namespace pmsc::validate {
namespace {

void collect_test_causes(const parser::Condition& condition, Causes& causes) {
  if (condition.test) collect_causes(*condition.test, causes);
  for (const auto& operand : condition.operands) collect_test_causes(operand, causes);
}

void note_influences(const parser::Block& block, const Causes& control, std::vector<Causes>& all) {
  const auto written = [&](const parser::Expr& target) -> Causes& {
    return all[std::get<parser::Reference>(target.node).variable];
  };
  for (const auto& statement : block) {
    parser::check_budget();
    if (const auto* assign = std::get_if<parser::Assign>(&statement.node)) {
      auto& causes = written(assign->target);
      collect_causes(assign->value, causes);
      causes.insert(causes.end(), control.begin(), control.end());
    } else if (const auto* branch = std::get_if<parser::If>(&statement.node)) {
      Causes tested;
      collect_test_causes(branch->condition, tested);
      note_influences(branch->then_block, tested, all);
      note_influences(branch->else_block, tested, all);
    } else if (const auto* loop = std::get_if<parser::Do>(&statement.node)) {
      collect_causes(loop->first, all[loop->variable]);
      collect_causes(loop->last, all[loop->variable]);
      note_influences(loop->body, control, all);
    } else if (const auto* repeat = std::get_if<parser::While>(&statement.node)) {
      note_influences(repeat->body, control, all);
    } else if (const auto* call = std::get_if<parser::Call>(&statement.node)) {
      for (const auto& argument : call->arguments) {
        if (argument.writes == parser::Writes::never) continue;
        written(argument.value).push_back({Cause::Kind::site, call->site});
      }
    }
  }
}

}  // namespace

void collect_causes(const parser::Expr& expr, Causes& causes) {
  parser::check_budget();
  if (const auto* reference = std::get_if<parser::Reference>(&expr.node)) {
    causes.push_back({Cause::Kind::variable, reference->variable});
  } else if (const auto* operation = std::get_if<parser::Operation>(&expr.node)) {
    for (const auto& operand : operation->operands) collect_causes(operand, causes);
  } else if (const auto* call = std::get_if<parser::FunctionCall>(&expr.node)) {
    bool by_value = call->repeatable;
    for (const auto& argument : call->arguments) by_value = by_value && !argument.whole;
    if (!by_value) return causes.push_back({Cause::Kind::site, call->site});
    const auto before = causes.size();
    for (const auto& argument : call->arguments) collect_causes(argument.value, causes);
    // Changing what all functions return undoes much, so it is kept for where little else helps.
    if (causes.size() == before || expr.type.category == parser::Category::integer) {
      causes.push_back({Cause::Kind::functions});
    }
  }
}

std::vector<Causes> influences(const parser::Routine& routine) {
  std::vector<Causes> all(routine.variables.size());
  note_influences(routine.body, {}, all);
  return all;
}

}  // namespace pmsc::validate
