#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

namespace pmsc::core {

enum class Category : std::uint8_t { integer, real, complex, logical, character };

struct Type {
  Category category = Category::integer;
  int kind = 4;    ///< As in gfortran: the bytes of a number, or of half a complex one.
  int length = 0;  ///< Of a character type; -1 where it is not a constant.
  bool operator==(const Type&) const = default;
};

/// Stands for a real, complex or character value in hashed arithmetic.
struct Hashed {
  std::uint64_t bits = 0;
  bool operator==(const Hashed&) const = default;
};

using Text = std::shared_ptr<const std::string>;
using Value = std::variant<std::int64_t, bool, double, std::complex<double>, Text, Hashed>;

/// The operators and elemental intrinsics. Specific names (DABS, AMAX1) map to generic ones.
enum class Op : std::uint8_t {
  // clang-format off
  add, subtract, multiply, divide, power, negate,
  less, less_equal, greater, greater_equal, equal, not_equal,
  logical_and, logical_or, logical_not, equivalent, not_equivalent,
  convert,       ///< To the result's type, as assignment does: INT, REAL, DBLE, CMPLX(x).
  make_complex,  ///< CMPLX(x, y).
  abs, min, max, mod, modulo, sign, dim, merge, nint, floor, ceiling, aint, anint, aimag, conjg,
  sqrt, exp, log, log10, sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, asinh, acosh,
  atanh, hypot, erf, erfc, gamma, log_gamma, isnan, exponent, fraction, scale, spacing, nearest,
  iand, ior, ieor, bit_not, ishft, btest, ibset, ibclr,
  ibits, ishftc, shifta, dshiftl, merge_bits,
  popcnt, leadz, trailz,  ///< The result has the kind of the operand.
  concatenate,
  substring,  ///< (text, first, last).
  resize,     ///< (text, length): cut, or padded with blanks.
  len, len_trim, trim, adjustl, adjustr, index, scan, verify, repeat, ichar, character,
  // clang-format on
};

constexpr bool is_comparison(Op op) { return op >= Op::less && op <= Op::not_equal; }

/// Fortran's spelling: "+", "<=", ".and.", "sqrt". Each is unique, so `op_named` inverts it.
std::string_view spelling(Op op);
std::optional<Op> op_named(std::string_view spelling);

/// How values other than integers and logicals are computed.
enum class Arithmetic : std::uint8_t {
  /// As gfortran computes them.
  real,
  /// Each is a hash of its operator and operands, and a comparison is one bit of such a hash, so
  /// any branch can be reached and equal tests agree. `a > b` is `b < a`, `a >= b` is `b <= a`,
  /// `==` is symmetric and `/=` negates it. An integer made from a hash is small.
  hashed,
};

/// Applies `op`. Both operands of a binary operator already have one type, but for the integer
/// exponent of `**`. Throws `Error`, without a position, for integer overflow and the like.
Value apply(Op op, Type result, std::span<const Value> operands, Arithmetic arithmetic);

/// Bitwise identity, but all NaNs are alike and text is compared by content.
bool identical(const Value& a, const Value& b);

/// A Fortran literal that reads back as the same value of that type.
std::string literal(const Value& value, Type type);

}  // namespace pmsc::core
