#include "parser/rewrite/core.hpp"

#include <utility>

#include "parser/names/term.hpp"

namespace pmsc::parser::rewrite {
namespace {

std::optional<std::int64_t> folded(Op op, std::int64_t a, std::int64_t b) {
  std::int64_t result = 0;
  if (op == Op::add && !__builtin_add_overflow(a, b, &result)) return result;
  if (op == Op::subtract && !__builtin_sub_overflow(a, b, &result)) return result;
  if (op == Op::multiply && !__builtin_mul_overflow(a, b, &result)) return result;
  if (op == Op::divide && b != 0 && (b != -1 || a != INT64_MIN)) return a / b;
  if (op == Op::max) return a > b ? a : b;
  return std::nullopt;
}

}  // namespace

Expr logical(bool value) { return constant(value, names::default_logical); }

Expr number(int value, Type type) {
  if (type.category == Category::integer) return convert(integer(value), type);
  if (type.category == Category::real) return constant(static_cast<double>(value), type);
  return constant(std::complex<double>(value), type);
}

Expr binary(Op op, Expr left, Expr right) {
  const std::optional<std::int64_t> a = integer_of(left);
  const std::optional<std::int64_t> b = integer_of(right);
  if (const auto result = a && b ? folded(op, *a, *b) : std::nullopt) return integer(*result);
  const bool adds = op == Op::add || op == Op::subtract;
  if ((adds && b == 0) || ((op == Op::multiply || op == Op::divide) && b == 1)) return left;
  if ((op == Op::add && a == 0) || (op == Op::multiply && a == 1)) return right;
  if (adds && b && *b < 0 && *b != INT64_MIN) {
    return binary(op == Op::add ? Op::subtract : Op::add, std::move(left), integer(-*b));
  }
  Type type = names::common_type(left.type, right.type);
  const bool text = type.category == Category::character;
  std::vector<Expr> operands;
  operands.push_back(text ? std::move(left) : convert(std::move(left), type));
  operands.push_back(text ? std::move(right) : convert(std::move(right), type));
  if (text) type.length = -1;
  return operation(op, is_comparison(op) ? names::default_logical : type, std::move(operands));
}

Expr negated(Expr test) {
  const Type type = test.type;
  return operation(Op::logical_not, type, {std::move(test)});
}

Condition test_of(Expr test) { return {Condition::Kind::test, {}, {}, std::move(test)}; }

std::vector<Block*> blocks_of(Statement& statement) {
  if (auto* branch = std::get_if<If>(&statement.node))
    return {&branch->then_block, &branch->else_block};
  if (auto* loop = std::get_if<Do>(&statement.node)) return {&loop->body};
  if (auto* repeat = std::get_if<While>(&statement.node)) return {&repeat->body};
  return {};
}

}  // namespace pmsc::parser::rewrite
