#include "core/values/value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "core/values/hash.hpp"

namespace pmsc::core {
namespace {

constexpr auto op_spellings = std::to_array<std::string_view>({
    // clang-format off
    "+", "-", "*", "/", "**", "neg",
    "<", "<=", ">", ">=", "==", "/=",
    ".and.", ".or.", ".not.", ".eqv.", ".neqv.",
    "convert", "cmplx",
    "abs", "min", "max", "mod", "modulo", "sign", "dim", "merge", "nint", "floor", "ceiling",
    "aint", "anint", "aimag", "conjg",
    "sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh",
    "cosh", "tanh", "asinh", "acosh", "atanh", "hypot", "erf", "erfc", "gamma", "log_gamma",
    "isnan", "exponent", "fraction", "scale", "spacing", "nearest",
    "iand", "ior", "ieor", "not", "ishft", "btest", "ibset", "ibclr",
    "ibits", "ishftc", "shifta", "dshiftl", "merge_bits", "popcnt", "leadz", "trailz",
    "//", "substring", "resize",
    "len", "len_trim", "trim", "adjustl", "adjustr", "index", "scan", "verify", "repeat",
    "ichar", "char",
    // clang-format on
});
static_assert(op_spellings.size() == static_cast<std::size_t>(Op::character) + 1);

std::uint64_t canonical_bits(double value) {
  return std::isnan(value) ? ~std::uint64_t{0} : std::bit_cast<std::uint64_t>(value);
}

std::string kind_suffix(int kind) { return kind == 4 ? "" : fmt::format("_{}", kind); }

/// NaN and the infinities have no literal; they are spelled as READ accepts them.
std::string real_literal(double value, int kind) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "Infinity" : "-Infinity";
  const std::string text =
      kind == 4 ? fmt::to_string(static_cast<float>(value)) : fmt::to_string(value);
  const std::size_t mark = text.find('e');
  const std::string digits = text.substr(0, mark);
  const int exponent = mark == std::string::npos ? 0 : std::stoi(text.substr(mark + 1));
  if (kind == 8) return fmt::format("{}d{}", digits, exponent);
  if (exponent != 0) return fmt::format("{}e{}{}", digits, exponent, kind_suffix(kind));
  return digits + (digits.find('.') == std::string::npos ? ".0" : "") + kind_suffix(kind);
}

std::string character_literal(const std::string& text) {
  std::string quoted = "'";
  for (const char character : text) quoted.append(character == '\'' ? 2 : 1, character);
  return quoted + "'";
}

}  // namespace

std::string_view spelling(Op op) { return op_spellings.at(static_cast<std::size_t>(op)); }

std::optional<Op> op_named(std::string_view spelling) {
  const auto* found = std::ranges::find(op_spellings, spelling);
  if (found == op_spellings.end()) return std::nullopt;
  return static_cast<Op>(found - op_spellings.begin());
}

std::uint64_t hash_text(std::string_view text) {
  std::uint64_t hash = text.size();
  for (const char character : text) hash = mix(hash, static_cast<unsigned char>(character));
  return hash;
}

std::uint64_t hash_value(const Value& value) {
  if (const auto* hashed = std::get_if<Hashed>(&value)) return hashed->bits;
  const std::uint64_t tag = value.index();
  if (const auto* real = std::get_if<double>(&value)) return mix(tag, canonical_bits(*real));
  if (const auto* integer = std::get_if<std::int64_t>(&value)) {
    return mix(tag, static_cast<std::uint64_t>(*integer));
  }
  if (const auto* complex = std::get_if<std::complex<double>>(&value)) {
    return mix(mix(tag, canonical_bits(complex->real())), canonical_bits(complex->imag()));
  }
  if (const auto* text = std::get_if<Text>(&value)) return mix(tag, hash_text(**text));
  return mix(tag, std::get<bool>(value) ? 1 : 0);
}

bool identical(const Value& a, const Value& b) {
  if (std::holds_alternative<Hashed>(a) || std::holds_alternative<Hashed>(b)) {
    return hash_value(a) == hash_value(b);
  }
  if (a.index() != b.index()) return false;
  const auto same = [](double x, double y) { return canonical_bits(x) == canonical_bits(y); };
  if (const auto* real = std::get_if<double>(&a)) return same(*real, std::get<double>(b));
  if (const auto* complex = std::get_if<std::complex<double>>(&a)) {
    const auto other = std::get<std::complex<double>>(b);
    return same(complex->real(), other.real()) && same(complex->imag(), other.imag());
  }
  if (const auto* text = std::get_if<Text>(&a)) return **text == *std::get<Text>(b);
  return a == b;
}

std::string literal(const Value& value, Type type) {
  if (const auto* integer = std::get_if<std::int64_t>(&value)) {
    return fmt::to_string(*integer) + kind_suffix(type.kind);
  }
  if (const auto* logical = std::get_if<bool>(&value)) return *logical ? ".true." : ".false.";
  if (const auto* real = std::get_if<double>(&value)) return real_literal(*real, type.kind);
  if (const auto* complex = std::get_if<std::complex<double>>(&value)) {
    return fmt::format("({}, {})", real_literal(complex->real(), type.kind),
                       real_literal(complex->imag(), type.kind));
  }
  if (const auto* text = std::get_if<Text>(&value)) return character_literal(**text);
  return fmt::format("#{:016x}", hash_value(value));
}

}  // namespace pmsc::core
