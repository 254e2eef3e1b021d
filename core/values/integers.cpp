#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "core/diagnostic.hpp"
#include "core/values/operations.hpp"

namespace pmsc::core {
namespace {

/// Wide enough for any sum, product or quotient of two operands.
__extension__ using WideInteger = __int128;

[[noreturn]] void integer_overflow(Op op, int kind) {
  throw Error(Fault::invalid, {},
              fmt::format("integer overflow: the result of '{}' does not fit in integer({})",
                          spelling(op), kind));
}

std::int64_t divided_by_zero(Arithmetic arithmetic) {
  if (arithmetic == Arithmetic::hashed) return 0;
  throw Error(Fault::invalid, {}, "integer division by zero");
}

std::int64_t integer_power(std::int64_t base, std::int64_t exponent, int kind,
                           Arithmetic arithmetic) {
  if (base == 1 || exponent == 0) return 1;
  if (base == -1) return exponent % 2 == 0 ? 1 : -1;
  if (base == 0) return exponent < 0 ? divided_by_zero(arithmetic) : 0;
  if (exponent < 0) return 0;
  std::int64_t power = 1;
  for (; exponent > 0; --exponent) {
    if (__builtin_mul_overflow(power, base, &power)) integer_overflow(Op::power, kind);
  }
  return power;
}

WideInteger integer_division(Op op, std::int64_t a, std::int64_t b, Arithmetic arithmetic) {
  if (b == 0) return divided_by_zero(arithmetic);
  if (b == -1) return op == Op::divide ? -WideInteger{a} : 0;
  if (op == Op::divide) return a / b;
  const std::int64_t rest = a % b;
  return op == Op::modulo && rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

/// Works on the two's complement of the kind's width. Bits beyond it are 0.
std::int64_t bit_operation(Op op, std::int64_t a, std::int64_t b, int kind) {
  const int spare = 64 - (8 * std::clamp(kind, 1, 8));
  const auto x = static_cast<std::uint64_t>(a);
  const auto y = static_cast<std::uint64_t>(b);
  const std::uint64_t bit = y < 64 ? std::uint64_t{1} << y : 0;
  const auto narrowed = [&](std::uint64_t bits) {
    return static_cast<std::int64_t>(bits << spare) >> spare;
  };
  switch (op) {
    case Op::iand:
      return static_cast<std::int64_t>(x & y);
    case Op::ior:
      return static_cast<std::int64_t>(x | y);
    case Op::ieor:
      return static_cast<std::int64_t>(x ^ y);
    case Op::ibset:
      return narrowed(x | bit);
    case Op::ibclr:
      return narrowed(x & ~bit);
    case Op::ishft:
      if (b <= -64 || b >= 64) return 0;
      return narrowed(b >= 0 ? x << y : (x << spare >> spare) >> -b);
    default:
      wrong_operands(op);
  }
}

/// The operations on fields of bits. A place or a length outside the kind is taken as its nearest.
std::int64_t field_operation(Op op, int kind, Operands operands) {
  const int width = 8 * std::clamp(kind, 1, 8);
  const auto at = [&](std::size_t index) { return operand<std::int64_t>(op, operands, index); };
  const auto ones = [](int count) { return (WideInteger{1} << count) - 1; };
  const auto bits = [&](std::size_t index) { return at(index) & ones(width); };
  const auto places = [&](std::size_t index) {
    return static_cast<int>(std::clamp<std::int64_t>(at(index), 0, width));
  };
  const auto narrowed = [&](WideInteger value) {
    return static_cast<std::int64_t>(static_cast<std::uint64_t>(value) << (64 - width)) >>
           (64 - width);
  };
  const auto first = static_cast<std::uint64_t>(bits(0));
  switch (op) {
    case Op::ibits:
      return narrowed((bits(0) >> places(1)) & ones(places(2)));
    case Op::shifta:
      return narrowed(WideInteger{at(0)} >> places(1));
    case Op::dshiftl:
      return narrowed((bits(0) << places(2)) | (bits(1) >> (width - places(2))));
    case Op::merge_bits:
      return (at(0) & at(2)) | (at(1) & ~at(2));
    case Op::popcnt:
      return std::popcount(first);
    case Op::leadz:
      return std::countl_zero(first) - (64 - width);
    case Op::trailz:
      return std::min(std::countr_zero(first), width);
    default: {
      const int size = operands.size() > 2 ? std::max(places(2), 1) : width;
      const auto left = static_cast<int>(((at(1) % size) + size) % size);
      const WideInteger field = bits(0) & ones(size);
      return narrowed((bits(0) - field) |
                      (((field << left) | (field >> (size - left))) & ones(size)));
    }
  }
}

WideInteger integer_operation(Op op, int kind, Operands operands, Arithmetic arithmetic) {
  const auto at = [&](std::size_t index) { return operand<std::int64_t>(op, operands, index); };
  std::int64_t a = at(0);
  const WideInteger wide = a;
  if (op >= Op::ibits && op <= Op::trailz) return field_operation(op, kind, operands);
  switch (op) {
    case Op::add:
      return wide + at(1);
    case Op::subtract:
      return wide - at(1);
    case Op::multiply:
      return wide * at(1);
    case Op::divide:
    case Op::mod:
    case Op::modulo:
      return integer_division(op, a, at(1), arithmetic);
    case Op::power:
      return integer_power(a, at(1), kind, arithmetic);
    case Op::negate:
      return -wide;
    case Op::convert:
      return wide;
    case Op::abs:
      return a < 0 ? -wide : wide;
    case Op::sign:
      return (a < 0) == (at(1) < 0) ? wide : -wide;
    case Op::dim:
      return a > at(1) ? wide - at(1) : 0;
    case Op::bit_not:
      return -wide - 1;
    case Op::min:
    case Op::max:
      for (std::size_t i = 1; i < operands.size(); ++i) {
        a = op == Op::min ? std::min(a, at(i)) : std::max(a, at(i));
      }
      return a;
    default:
      return bit_operation(op, a, at(1), kind);
  }
}

bool integer_test(Op op, Operands operands) {
  const auto a = operand<std::int64_t>(op, operands, 0);
  if (op == Op::convert) return a != 0;
  const auto b = operand<std::int64_t>(op, operands, 1);
  if (is_comparison(op)) return compare_by(op, a, b);
  if (op != Op::btest) wrong_operands(op);
  return b >= 0 && b < 64 && ((static_cast<std::uint64_t>(a) >> b) & 1U) != 0;
}

}  // namespace

Value apply_to_integers(Op op, Type result, Operands operands, Arithmetic arithmetic) {
  if (result.category == Category::logical) return integer_test(op, operands);
  const WideInteger exact = integer_operation(op, result.kind, operands, arithmetic);
  const auto value = static_cast<std::int64_t>(exact);
  // Hashed runs test the model, whose integers have no kind, so they go on as far as they can.
  if (value != exact || (arithmetic == Arithmetic::real && !fits_kind(value, result.kind))) {
    integer_overflow(op, result.kind);
  }
  return value;
}

}  // namespace pmsc::core
