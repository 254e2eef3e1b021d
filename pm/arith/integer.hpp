#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace pmsc::pm {

/// An exact integer: 64 bits inline, and GMP for a value that does not fit.
class Integer {
 public:
  Integer() = default;
  Integer(std::int64_t value) : small_(value) {}  // NOLINT(google-explicit-constructor)
  Integer(const Integer& other)
      : small_(other.small_), big_(other.big_ == nullptr ? nullptr : clone(other.big_)) {}
  Integer(Integer&& other) noexcept
      : small_(other.small_), big_(std::exchange(other.big_, nullptr)) {}
  Integer& operator=(Integer other) noexcept {
    small_ = other.small_;
    std::swap(big_, other.big_);
    return *this;
  }
  ~Integer() {
    if (big_ != nullptr) destroy(big_);
  }

  /// Decimal digits with an optional minus sign.
  static std::optional<Integer> parse(std::string_view text);
  [[nodiscard]] std::string str() const;

  [[nodiscard]] bool fits() const { return big_ == nullptr; }
  /// Throws a limit `Error` unless it `fits`.
  [[nodiscard]] std::int64_t to_int64() const { return fits() ? small_ : too_big(); }
  [[nodiscard]] int sign() const { return small_ > 0 ? 1 : -static_cast<int>(small_ < 0); }
  [[nodiscard]] std::uint64_t hash() const { return static_cast<std::uint64_t>(small_); }

  friend Integer operator+(const Integer& a, const Integer& b) {
    std::int64_t sum = 0;
    if (a.fits() && b.fits() && !__builtin_add_overflow(a.small_, b.small_, &sum)) return sum;
    return slow(Operation::add, a, b);
  }
  friend Integer operator-(const Integer& a, const Integer& b) {
    std::int64_t rest = 0;
    if (a.fits() && b.fits() && !__builtin_sub_overflow(a.small_, b.small_, &rest)) return rest;
    return slow(Operation::subtract, a, b);
  }
  friend Integer operator*(const Integer& a, const Integer& b) {
    std::int64_t all = 0;
    if (a.fits() && b.fits() && !__builtin_mul_overflow(a.small_, b.small_, &all)) return all;
    return slow(Operation::multiply, a, b);
  }
  /// Without this, a plain number on the right could as well become a `Linear`.
  friend Integer operator*(const Integer& a, std::int64_t b) { return a * Integer(b); }
  Integer operator-() const { return Integer() - *this; }
  Integer& operator+=(const Integer& other) { return *this = *this + other; }
  Integer& operator-=(const Integer& other) { return *this = *this - other; }

  friend bool operator==(const Integer& a, const Integer& b) {
    return a.fits() && b.fits() ? a.small_ == b.small_ : (a - b).sign() == 0;
  }
  friend std::strong_ordering operator<=>(const Integer& a, const Integer& b) {
    return a.fits() && b.fits() ? a.small_ <=> b.small_ : (a - b).sign() <=> 0;
  }

  /// Rounds down. `b` is not zero.
  friend Integer floor_div(const Integer& a, const Integer& b) {
    if (!a.fits() || !b.fits() || b.small_ < 0) return slow(Operation::divide, a, b);
    return (a.small_ / b.small_) - static_cast<int>(a.small_ % b.small_ < 0);
  }
  friend Integer floor_mod(const Integer& a, const Integer& b) { return a - (b * floor_div(a, b)); }
  friend Integer abs(const Integer& a) { return a.sign() < 0 ? -a : a; }
  friend Integer gcd(const Integer& a, const Integer& b) { return slow(Operation::gcd, a, b); }

 private:
  struct Big;
  enum class Operation : std::uint8_t { add, subtract, multiply, divide, gcd };
  static Integer slow(Operation operation, const Integer& a, const Integer& b);
  static Big* clone(const Big* big);
  static void destroy(Big* big);
  [[noreturn]] std::int64_t too_big() const;

  std::int64_t small_ = 0;  ///< The value, or just its sign if there is a `big_`.
  Big* big_ = nullptr;
};

}  // namespace pmsc::pm
