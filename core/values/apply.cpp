#include <fmt/format.h>

#include "core/diagnostic.hpp"
#include "core/values/operations.hpp"

namespace pmsc::core {
namespace {

Value apply_to_logicals(Op op, Type result, Operands operands) {
  const bool a = operand<bool>(op, operands, 0);
  if (op == Op::logical_not) return !a;
  if (op == Op::convert && result.category == Category::logical) return a;
  if (op == Op::convert && result.category == Category::integer) return std::int64_t{a ? 1 : 0};
  const bool b = operand<bool>(op, operands, 1);
  switch (op) {
    case Op::logical_and:
      return a && b;
    case Op::logical_or:
      return a || b;
    case Op::equivalent:
      return a == b;
    case Op::not_equivalent:
      return a != b;
    default:
      wrong_operands(op);
  }
}

/// Queries whose true answer for literal operands is harmless, and may be folded by the front end.
bool is_literal_query(Op op, Operands operands) {
  const bool query = is_comparison(op) || op == Op::isnan || op == Op::len || op == Op::len_trim ||
                     op == Op::index || op == Op::scan || op == Op::verify || op == Op::ichar;
  return query && !std::holds_alternative<Hashed>(operands.front()) &&
         !(operands.size() > 1 && std::holds_alternative<Hashed>(operands[1]));
}

}  // namespace

void wrong_operands(Op op) {
  throw Error(Fault::invalid, {}, fmt::format("'{}' cannot take these operands", spelling(op)));
}

Value apply(Op op, Type result, std::span<const Value> operands, Arithmetic arithmetic) {
  if (operands.empty()) wrong_operands(op);
  if (op == Op::merge) return operands[operand<bool>(op, operands, 2) ? 0 : 1];
  const Value& first = operands.front();
  const bool exact = result.category == Category::integer || result.category == Category::logical;
  if (std::holds_alternative<std::int64_t>(first) && exact) {
    return apply_to_integers(op, result, operands, arithmetic);
  }
  if (std::holds_alternative<bool>(first)) return apply_to_logicals(op, result, operands);
  if (arithmetic == Arithmetic::hashed && !is_literal_query(op, operands)) {
    return apply_hashed(op, result, operands);
  }
  if (std::holds_alternative<Text>(first) || result.category == Category::character) {
    return apply_to_characters(op, result, operands);
  }
  if (std::holds_alternative<std::complex<double>>(first)) {
    return apply_to_complexes(op, result, operands);
  }
  return apply_to_reals(op, result, operands);
}

}  // namespace pmsc::core
