#include "core/rewriting.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/budget.hpp"

namespace pmsc::core::rewriting {
namespace {

std::string operand_text(const Expr& operand) {
  const std::string& text = operand.source.text;
  int depth = 0;
  for (const char c : text) {
    depth += (c == '(' ? 1 : 0) - (c == ')' ? 1 : 0);
    if (depth == 0 && std::string_view(" +-*/<>=").find(c) != std::string_view::npos)
      return "(" + text + ")";
  }
  return text;
}

std::string operation_text(Op op, const std::vector<Expr>& operands) {
  if (op == Op::convert) return operands[0].source.text;
  if (op == Op::logical_not) return ".not. " + operand_text(operands[0]);
  if (is_comparison(op)) {
    return fmt::format("{} {} {}", operands[0].source.text, spelling(op), operands[1].source.text);
  }
  if (op < Op::convert || op == Op::concatenate) {
    return fmt::format("{} {} {}", operand_text(operands[0]), spelling(op),
                       operand_text(operands[1]));
  }
  std::string list;
  for (const Expr& operand : operands) list += (list.empty() ? "" : ", ") + operand.source.text;
  return fmt::format("{}({})", spelling(op), list);
}

void walk(std::vector<Argument>& arguments, Visitor& visitor) {
  for (Argument& argument : arguments) {
    rewriting::walk(argument.value, visitor, argument.reads);
    for (Range& range : argument.actual.section) {
      rewriting::walk(range.first, visitor);
      rewriting::walk(range.step, visitor);
      if (range.count) rewriting::walk(*range.count, visitor);
    }
    for (Expr& place : argument.actual.substring) rewriting::walk(place, visitor);
    if (argument.actual.length) rewriting::walk(*argument.actual.length, visitor);
    if (visitor.argument) visitor.argument(argument);
  }
}

void walk(Condition& condition, Visitor& visitor) {
  check_budget();
  rewriting::walk(condition.prelude, visitor);
  if (condition.test) rewriting::walk(*condition.test, visitor);
  for (Condition& operand : condition.operands) walk(operand, visitor);
}

void walk(Do& loop, Visitor& visitor) {
  rewriting::walk(loop.first, visitor);
  rewriting::walk(loop.last, visitor);
  if (loop.step) rewriting::walk(*loop.step, visitor);
  const auto variable = static_cast<std::size_t>(loop.variable);
  if (visitor.loops_over.size() <= variable) visitor.loops_over.resize(variable + 1);
  ++visitor.loops_over[variable];
  visitor.loops.push_back(visitor.current);
  rewriting::walk(loop.body, visitor);
  visitor.loops.pop_back();
  --visitor.loops_over[variable];
}

}  // namespace

Expr constant(Value value, Type type) {
  std::string text = literal(value, type).substr(0, 200);
  return {Constant{std::move(value)}, type, {{}, std::move(text)}};
}

Expr integer(std::int64_t value) {
  const bool small = value >= INT32_MIN && value <= INT32_MAX;
  return {Constant{value}, {Category::integer, small ? 4 : 8}, {{}, std::to_string(value)}};
}

std::optional<std::int64_t> integer_of(const Expr& expr) {
  const auto* known = std::get_if<Constant>(&expr.node);
  if (known == nullptr || expr.type.category != Category::integer) return std::nullopt;
  return std::get<std::int64_t>(known->value);
}

Expr operation(Op op, Type type, std::vector<Expr> operands) {
  Snippet source{operands[0].source.position, operation_text(op, operands)};
  if (source.text.size() > 200) source.text = "...";
  return {Operation{op, std::move(operands)}, type, std::move(source)};
}

Expr convert(Expr value, Type type) {
  if (value.type == type) return value;
  if (integer_of(value) && type.category == Category::integer) {
    value.type = type;
    return value;
  }
  std::vector<Expr> operands;
  operands.push_back(std::move(value));
  return operation(Op::convert, type, std::move(operands));
}

bool Visitor::controls_loop(VariableId variable) const {
  const auto index = static_cast<std::size_t>(variable);
  return index < loops_over.size() && loops_over[index] > 0;
}

void walk(Expr& expr, Visitor& visitor, bool read) {
  check_budget();
  if (auto* reference = std::get_if<Reference>(&expr.node)) {
    for (Expr& subscript : reference->subscripts) walk(subscript, visitor);
  } else if (auto* applied = std::get_if<Operation>(&expr.node)) {
    for (Expr& operand : applied->operands) walk(operand, visitor);
  } else if (auto* call = std::get_if<FunctionCall>(&expr.node)) {
    walk(call->arguments, visitor);
  }
  if (visitor.expression) visitor.expression(expr, read);
}

void walk(Statement& statement, Visitor& visitor) {
  check_budget();
  const Statement* const outer = std::exchange(visitor.current, &statement);
  if (auto* assign = std::get_if<Assign>(&statement.node)) {
    walk(assign->value, visitor);
    walk(assign->target, visitor, false);
  } else if (auto* branch = std::get_if<If>(&statement.node)) {
    walk(branch->condition, visitor);
    walk(branch->then_block, visitor);
    walk(branch->else_block, visitor);
  } else if (auto* loop = std::get_if<Do>(&statement.node)) {
    walk(*loop, visitor);
  } else if (auto* repeat = std::get_if<While>(&statement.node)) {
    visitor.loops.push_back(&statement);
    if (repeat->condition) walk(*repeat->condition, visitor);
    walk(repeat->body, visitor);
    visitor.loops.pop_back();
  } else if (auto* call = std::get_if<Call>(&statement.node)) {
    walk(call->arguments, visitor);
  }
  if (visitor.statement) visitor.statement(statement);
  visitor.current = outer;
}

void walk(Block& block, Visitor& visitor) {
  for (Statement& statement : block) walk(statement, visitor);
  if (visitor.block) visitor.block(block);
}

}  // namespace pmsc::core::rewriting
