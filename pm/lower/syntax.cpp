#include "pm/lower/syntax.hpp"

#include <algorithm>

#include "core/budget.hpp"

namespace pmsc::pm::lowering {

const Outline& Outlines::of(const core::Statement& loop) {
  if (const auto found = known_.find(&loop); found != known_.end()) return found->second;
  Outline outline;
  if (const auto* counted = std::get_if<core::Do>(&loop.node)) {
    collect(counted->body, outline);
    outline.written.erase(counted->variable);
  } else {
    const auto& repeat = std::get<core::While>(loop.node);
    if (repeat.condition) collect(*repeat.condition, outline);
    collect(repeat.body, outline);
  }
  return known_[&loop] = std::move(outline);
}

void Outlines::collect(const core::Block& block, Outline& outline) {
  for (const core::Statement& statement : block) {
    core::check_budget();
    const auto* counted = std::get_if<core::Do>(&statement.node);
    if (counted != nullptr || std::holds_alternative<core::While>(statement.node)) {
      const Outline& inner = of(statement);
      outline.written.insert(inner.written.begin(), inner.written.end());
      outline.exits.insert(inner.exits.begin(), inner.exits.end());
      if (counted != nullptr && counted->write != 0) outline.written.insert(counted->variable);
    } else if (const auto* jump = std::get_if<core::Goto>(&statement.node)) {
      outline.exits.insert(jump->label);
    } else if (const auto* label = std::get_if<core::Label>(&statement.node)) {
      outline.exits.erase(label->label);
    } else if (const auto* assign = std::get_if<core::Assign>(&statement.node)) {
      outline.written.insert(reference_in(assign->target).variable);
    } else if (const auto* fresh = std::get_if<core::Undefine>(&statement.node)) {
      outline.written.insert(fresh->variable);
    } else if (const auto* branch = std::get_if<core::If>(&statement.node)) {
      collect(branch->condition, outline);
      collect(branch->then_block, outline);
      collect(branch->else_block, outline);
    } else if (const auto* call = std::get_if<core::Call>(&statement.node)) {
      for (const core::Argument& argument : call->arguments) {
        if (argument.writes == core::Writes::never) continue;
        outline.written.insert(reference_in(argument.value).variable);
      }
    }
  }
}

void Outlines::collect(const core::Condition& condition, Outline& outline) {
  core::check_budget();
  collect(condition.prelude, outline);
  for (const core::Condition& operand : condition.operands) collect(operand, outline);
}

void number_labels(const core::Block& block, std::unordered_map<int, std::size_t>& order) {
  for (const core::Statement& statement : block) {
    core::check_budget();
    if (const auto* label = std::get_if<core::Label>(&statement.node)) {
      order.emplace(label->label, order.size());
    } else if (const auto* branch = std::get_if<core::If>(&statement.node)) {
      number_labels(branch->then_block, order);
      number_labels(branch->else_block, order);
    } else if (const auto* counted = std::get_if<core::Do>(&statement.node)) {
      number_labels(counted->body, order);
    } else if (const auto* repeat = std::get_if<core::While>(&statement.node)) {
      number_labels(repeat->body, order);
    }
  }
}

bool refers_to(const core::Expr& expression, core::VariableId variable) {
  core::check_budget();
  const auto refers = [&](const core::Expr& part) { return refers_to(part, variable); };
  if (const auto* reference = std::get_if<core::Reference>(&expression.node)) {
    return reference->variable == variable || std::ranges::any_of(reference->subscripts, refers);
  }
  if (const auto* operation = std::get_if<core::Operation>(&expression.node)) {
    return std::ranges::any_of(operation->operands, refers);
  }
  const auto* call = std::get_if<core::FunctionCall>(&expression.node);
  return call != nullptr && std::ranges::any_of(call->arguments, refers, &core::Argument::value);
}

bool is_elementwise(const core::Do& loop) {
  return loop.write == 0 && std::ranges::all_of(loop.body, [&](const core::Statement& statement) {
           if (std::holds_alternative<core::Label>(statement.node)) return true;
           const auto* assign = std::get_if<core::Assign>(&statement.node);
           return assign != nullptr && refers_to(assign->target, loop.variable);
         });
}

bool are_alike(const core::Expr& a, const core::Expr& b) {
  core::check_budget();
  if (&a == &b) return true;
  if (a.node.index() != b.node.index() || a.type != b.type) return false;
  if (const auto* constant = std::get_if<core::Constant>(&a.node)) {
    return core::identical(constant->value, std::get<core::Constant>(b.node).value);
  }
  if (const auto* reference = std::get_if<core::Reference>(&a.node)) {
    return reference->variable == reference_in(b).variable &&
           std::ranges::equal(reference->subscripts, reference_in(b).subscripts, are_alike);
  }
  if (const auto* operation = std::get_if<core::Operation>(&a.node)) {
    const auto& other = std::get<core::Operation>(b.node);
    return operation->op == other.op &&
           std::ranges::equal(operation->operands, other.operands, are_alike);
  }
  return false;
}

}  // namespace pmsc::pm::lowering
