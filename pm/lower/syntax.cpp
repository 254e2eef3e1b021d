#include "pm/lower/syntax.hpp"

#include <algorithm>

#include "parser/budget.hpp"

namespace pmsc::pm::lowering {

const Outline& Outlines::of(const parser::Statement& loop) {
  if (const auto found = known_.find(&loop); found != known_.end()) return found->second;
  Outline outline;
  if (const auto* counted = std::get_if<parser::Do>(&loop.node)) {
    collect(counted->body, outline);
    outline.written.erase(counted->variable);
  } else {
    const auto& repeat = std::get<parser::While>(loop.node);
    if (repeat.condition) collect(*repeat.condition, outline);
    collect(repeat.body, outline);
  }
  return known_[&loop] = std::move(outline);
}

void Outlines::collect(const parser::Block& block, Outline& outline) {
  for (const parser::Statement& statement : block) {
    parser::check_budget();
    const auto* counted = std::get_if<parser::Do>(&statement.node);
    if (counted != nullptr || std::holds_alternative<parser::While>(statement.node)) {
      const Outline& inner = of(statement);
      outline.written.insert(inner.written.begin(), inner.written.end());
      outline.exits.insert(inner.exits.begin(), inner.exits.end());
      if (counted != nullptr && counted->write != 0) outline.written.insert(counted->variable);
    } else if (const auto* jump = std::get_if<parser::Goto>(&statement.node)) {
      outline.exits.insert(jump->label);
    } else if (const auto* label = std::get_if<parser::Label>(&statement.node)) {
      outline.exits.erase(label->label);
    } else if (const auto* assign = std::get_if<parser::Assign>(&statement.node)) {
      outline.written.insert(reference_in(assign->target).variable);
    } else if (const auto* branch = std::get_if<parser::If>(&statement.node)) {
      collect(branch->condition, outline);
      collect(branch->then_block, outline);
      collect(branch->else_block, outline);
    } else if (const auto* call = std::get_if<parser::Call>(&statement.node)) {
      for (const parser::Argument& argument : call->arguments) {
        if (argument.writes == parser::Writes::never) continue;
        outline.written.insert(reference_in(argument.value).variable);
      }
    }
  }
}

void Outlines::collect(const parser::Condition& condition, Outline& outline) {
  parser::check_budget();
  collect(condition.prelude, outline);
  for (const parser::Condition& operand : condition.operands) collect(operand, outline);
}

void number_labels(const parser::Block& block, std::unordered_map<int, std::size_t>& order) {
  for (const parser::Statement& statement : block) {
    parser::check_budget();
    if (const auto* label = std::get_if<parser::Label>(&statement.node)) {
      order.emplace(label->label, order.size());
    } else if (const auto* branch = std::get_if<parser::If>(&statement.node)) {
      number_labels(branch->then_block, order);
      number_labels(branch->else_block, order);
    } else if (const auto* counted = std::get_if<parser::Do>(&statement.node)) {
      number_labels(counted->body, order);
    } else if (const auto* repeat = std::get_if<parser::While>(&statement.node)) {
      number_labels(repeat->body, order);
    }
  }
}

bool refers_to(const parser::Expr& expression, parser::VariableId variable) {
  parser::check_budget();
  const auto refers = [&](const parser::Expr& part) { return refers_to(part, variable); };
  if (const auto* reference = std::get_if<parser::Reference>(&expression.node)) {
    return reference->variable == variable || std::ranges::any_of(reference->subscripts, refers);
  }
  if (const auto* operation = std::get_if<parser::Operation>(&expression.node)) {
    return std::ranges::any_of(operation->operands, refers);
  }
  const auto* call = std::get_if<parser::FunctionCall>(&expression.node);
  return call != nullptr && std::ranges::any_of(call->arguments, refers, &parser::Argument::value);
}

bool is_elementwise(const parser::Do& loop) {
  return loop.write == 0 && std::ranges::all_of(loop.body, [&](const parser::Statement& statement) {
           if (std::holds_alternative<parser::Label>(statement.node)) return true;
           const auto* assign = std::get_if<parser::Assign>(&statement.node);
           return assign != nullptr && refers_to(assign->target, loop.variable);
         });
}

bool are_alike(const parser::Expr& a, const parser::Expr& b) {
  parser::check_budget();
  if (&a == &b) return true;
  if (a.node.index() != b.node.index() || a.type != b.type) return false;
  if (const auto* constant = std::get_if<parser::Constant>(&a.node)) {
    return parser::identical(constant->value, std::get<parser::Constant>(b.node).value);
  }
  if (const auto* reference = std::get_if<parser::Reference>(&a.node)) {
    return reference->variable == reference_in(b).variable &&
           std::ranges::equal(reference->subscripts, reference_in(b).subscripts, are_alike);
  }
  if (const auto* operation = std::get_if<parser::Operation>(&a.node)) {
    const auto& other = std::get<parser::Operation>(b.node);
    return operation->op == other.op &&
           std::ranges::equal(operation->operands, other.operands, are_alike);
  }
  return false;
}

}  // namespace pmsc::pm::lowering
