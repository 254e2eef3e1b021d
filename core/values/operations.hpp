#pragma once

// The parts of `apply`, one for each kind of operand.

#include <span>

#include "core/values/value.hpp"

namespace pmsc::core {

using Operands = std::span<const Value>;

Value apply_to_integers(Op op, Type result, Operands operands, Arithmetic arithmetic);
Value apply_to_reals(Op op, Type result, Operands operands);
Value apply_to_complexes(Op op, Type result, Operands operands);
Value apply_to_characters(Op op, Type result, Operands operands);
Value apply_hashed(Op op, Type result, Operands operands);

/// Only a model file that was edited by hand can apply an operator to the wrong operands.
[[noreturn]] void wrong_operands(Op op);

template <typename T>
const T& operand(Op op, Operands operands, std::size_t index) {
  const T* value = index < operands.size() ? std::get_if<T>(&operands[index]) : nullptr;
  if (value == nullptr) wrong_operands(op);
  return *value;
}

template <typename T>
bool compare_by(Op op, T a, T b) {
  switch (op) {
    case Op::less:
      return a < b;
    case Op::less_equal:
      return a <= b;
    case Op::greater:
      return a > b;
    case Op::greater_equal:
      return a >= b;
    case Op::equal:
      return a == b;
    default:
      return a != b;
  }
}

constexpr bool fits_kind(std::int64_t value, int kind) {
  if (kind < 1 || kind >= 8) return true;
  const std::int64_t bound = std::int64_t{1} << ((8 * kind) - 1);
  return value >= -bound && value < bound;
}

/// Kinds wider than 8 are computed as 8.
inline double round_to_kind(double value, int kind) {
  if (kind != 4) return value;
  // Without `volatile`, GCC 12 drops the rounding when it vectorises two of these side by side.
  const volatile auto single = static_cast<float>(value);
  return single;
}

}  // namespace pmsc::core
