// Real and complex operations, each in the precision and the order of steps that gfortran -O0 uses.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/diagnostic.hpp"
#include "core/values/operations.hpp"

namespace pmsc::core {
namespace {

/// Converts an integer in one rounding.
template <typename Real>
Real real_operand(Op op, Operands operands, std::size_t index) {
  if (index < operands.size()) {
    if (const auto* integer = std::get_if<std::int64_t>(&operands[index])) {
      return static_cast<Real>(*integer);
    }
  }
  return static_cast<Real>(operand<double>(op, operands, index));
}

const std::int64_t* integer_exponent(Operands operands) {
  return operands.size() == 2 ? std::get_if<std::int64_t>(&operands[1]) : nullptr;
}

/// The base to the magnitude of the exponent.
template <typename Number, typename Multiply>
Number repeated_squaring(Number base, std::int64_t exponent, Multiply times) {
  Number power = exponent % 2 != 0 ? base : Number(1);
  for (exponent /= 2; exponent != 0; exponent /= 2) {
    base = times(base, base);
    if (exponent % 2 != 0) power = times(power, base);
  }
  return power;
}

template <typename Real>
Real real_power(Real base, Operands operands) {
  const std::int64_t* exponent = integer_exponent(operands);
  if (exponent == nullptr) return std::pow(base, real_operand<Real>(Op::power, operands, 1));
  const Real power = repeated_squaring(base, *exponent, [](Real a, Real b) { return a * b; });
  return *exponent < 0 ? 1 / power : power;
}

template <typename Real>
Real real_modulo(Real a, Real b) {
  const Real rest = std::fmod(a, b);
  if (rest == 0) return std::copysign(Real{0}, b);
  return (a < 0) != (b < 0) ? rest + b : rest;
}

template <typename Real>
Real real_spacing(Real a) {
  using Limits = std::numeric_limits<Real>;
  if (!std::isfinite(a)) return Limits::quiet_NaN();
  if (a == 0) return Limits::min();
  return std::max(std::ldexp(Limits::epsilon(), std::ilogb(a)), Limits::min());
}

/// The functions that real and complex numbers share.
template <typename Number>
Number elementary_function(Op op, Number a) {
  switch (op) {
    case Op::negate:
      return -a;
    case Op::convert:
      return a;
    case Op::sqrt:
      return std::sqrt(a);
    case Op::exp:
      return std::exp(a);
    case Op::log:
      return std::log(a);
    case Op::log10:
      return std::log10(a);
    case Op::sin:
      return std::sin(a);
    case Op::cos:
      return std::cos(a);
    case Op::tan:
      return std::tan(a);
    case Op::asin:
      return std::asin(a);
    case Op::acos:
      return std::acos(a);
    case Op::atan:
      return std::atan(a);
    case Op::sinh:
      return std::sinh(a);
    case Op::cosh:
      return std::cosh(a);
    case Op::tanh:
      return std::tanh(a);
    case Op::asinh:
      return std::asinh(a);
    case Op::acosh:
      return std::acosh(a);
    case Op::atanh:
      return std::atanh(a);
    default:
      wrong_operands(op);
  }
}

template <typename Real>
Real real_operation(Op op, Operands operands) {
  const auto at = [&](std::size_t index) { return real_operand<Real>(op, operands, index); };
  Real a = at(0);
  int ignored = 0;
  switch (op) {
    case Op::add:
      return a + at(1);
    case Op::subtract:
      return a - at(1);
    case Op::multiply:
      return a * at(1);
    case Op::divide:
      return a / at(1);
    case Op::power:
      return real_power(a, operands);
    case Op::abs:
      return std::abs(a);
    case Op::mod:
      return std::fmod(a, at(1));
    case Op::modulo:
      return real_modulo(a, at(1));
    case Op::sign:
      return std::copysign(a, at(1));
    case Op::dim:
      return std::max(a - at(1), Real{0});
    case Op::aint:
      return std::trunc(a);
    case Op::anint:
      return std::round(a);
    case Op::atan2:
      return std::atan2(a, at(1));
    case Op::hypot:
      return std::hypot(a, at(1));
    case Op::erf:
      return std::erf(a);
    case Op::erfc:
      return std::erfc(a);
    case Op::gamma:
      return std::tgamma(a);
    case Op::log_gamma:
      return std::lgamma(a);
    case Op::fraction:
      return std::frexp(a, &ignored);
    case Op::scale:
      return std::scalbln(a, operand<std::int64_t>(op, operands, 1));
    case Op::spacing:
      return real_spacing(a);
    case Op::nearest:
      return std::nextafter(a, std::copysign(std::numeric_limits<Real>::infinity(), at(1)));
    case Op::min:
    case Op::max:
      for (std::size_t i = 1; i < operands.size(); ++i) {
        if (std::isnan(at(i)) || (op == Op::min ? at(i) < a : at(i) > a)) a = at(i);
      }
      return a;
    default:
      return elementary_function(op, a);
  }
}

std::int64_t real_to_integer(Op op, double a, int kind) {
  double whole = 0;
  switch (op) {
    case Op::convert:
      whole = std::trunc(a);
      break;
    case Op::nint:
      whole = std::round(a);
      break;
    case Op::floor:
      whole = std::floor(a);
      break;
    case Op::ceiling:
      whole = std::ceil(a);
      break;
    case Op::exponent:
      if (!std::isfinite(a)) return std::numeric_limits<std::int32_t>::max();
      return a == 0 ? 0 : std::ilogb(a) + 1;
    default:
      wrong_operands(op);
  }
  if (whole >= -0x1p63 && whole < 0x1p63 && fits_kind(static_cast<std::int64_t>(whole), kind)) {
    return static_cast<std::int64_t>(whole);
  }
  throw Error(Fault::invalid, {},
              fmt::format("integer overflow: {} does not fit in integer({})", a, kind));
}

/// Unlike C++, Fortran does not try to recover an infinity from a product that is NaN.
template <typename Real>
std::complex<Real> complex_product(std::complex<Real> a, std::complex<Real> b) {
  return {(a.real() * b.real()) - (a.imag() * b.imag()),
          (a.real() * b.imag()) + (a.imag() * b.real())};
}

/// Smith's method.
template <typename Real>
std::complex<Real> complex_quotient(std::complex<Real> a, std::complex<Real> b) {
  if (std::abs(b.real()) < std::abs(b.imag())) {
    const Real ratio = b.real() / b.imag();
    const Real divisor = (b.real() * ratio) + b.imag();
    return {((a.real() * ratio) + a.imag()) / divisor, ((a.imag() * ratio) - a.real()) / divisor};
  }
  const Real ratio = b.imag() / b.real();
  const Real divisor = (b.imag() * ratio) + b.real();
  return {((a.imag() * ratio) + a.real()) / divisor, (a.imag() - (a.real() * ratio)) / divisor};
}

template <typename Real>
std::complex<Real> complex_operation(Op op, Operands operands) {
  const auto at = [&](std::size_t index) {
    return std::complex<Real>(operand<std::complex<double>>(op, operands, index));
  };
  const std::complex<Real> a = at(0);
  switch (op) {
    case Op::add:
      return a + at(1);
    case Op::subtract:
      return a - at(1);
    case Op::multiply:
      return complex_product(a, at(1));
    case Op::divide:
      return complex_quotient(a, at(1));
    case Op::conjg:
      return std::conj(a);
    case Op::abs:
      return std::abs(a);
    case Op::aimag:
      return a.imag();
    case Op::power:
      if (const std::int64_t* exponent = integer_exponent(operands)) {
        const auto base = *exponent < 0 ? complex_quotient(std::complex<Real>(1), a) : a;
        return repeated_squaring(base, *exponent, complex_product<Real>);
      }
      return std::pow(a, at(1));
    default:
      return elementary_function(op, a);
  }
}

std::complex<double> complex_from_reals(Op op, Operands operands) {
  if (op != Op::convert && op != Op::make_complex) wrong_operands(op);
  return {real_operand<double>(op, operands, 0),
          op == Op::convert ? 0 : real_operand<double>(op, operands, 1)};
}

std::complex<double> complex_of_kind(std::complex<double> value, int kind) {
  return {round_to_kind(value.real(), kind), round_to_kind(value.imag(), kind)};
}

}  // namespace

Value apply_to_reals(Op op, Type result, Operands operands) {
  const bool single = result.kind == 4;
  if (result.category == Category::real) {
    return single ? real_operation<float>(op, operands) : real_operation<double>(op, operands);
  }
  if (result.category == Category::complex) {
    return complex_of_kind(complex_from_reals(op, operands), result.kind);
  }
  const auto a = real_operand<double>(op, operands, 0);
  if (result.category == Category::integer) return real_to_integer(op, a, result.kind);
  if (op == Op::isnan) return std::isnan(a);
  if (!is_comparison(op)) wrong_operands(op);
  return compare_by(op, a, real_operand<double>(op, operands, 1));
}

Value apply_to_complexes(Op op, Type result, Operands operands) {
  const auto a = operand<std::complex<double>>(op, operands, 0);
  if (op == Op::equal || op == Op::not_equal) {
    return (a == operand<std::complex<double>>(op, operands, 1)) == (op == Op::equal);
  }
  if (result.category == Category::logical) wrong_operands(op);
  if (result.category == Category::integer) return real_to_integer(op, a.real(), result.kind);
  const std::complex<double> value = result.kind == 4 ? complex_operation<float>(op, operands)
                                                      : complex_operation<double>(op, operands);
  if (result.category == Category::real) return value.real();
  return complex_of_kind(value, result.kind);
}

}  // namespace pmsc::core
