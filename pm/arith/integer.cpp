#include "pm/arith/integer.hpp"

#include <gmpxx.h>

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>

#include "core/diagnostic.hpp"

namespace pmsc::pm {

static_assert(sizeof(long) == sizeof(std::int64_t), "GMP exchanges 64-bit values as long");

struct Integer::Big {
  mpz_class value;

  static mpz_class of(const Integer& integer) {
    return integer.fits() ? mpz_class(static_cast<long>(integer.small_)) : integer.big_->value;
  }
  static Integer to_integer(mpz_class value) {
    if (value.fits_slong_p()) return value.get_si();
    Integer integer(sgn(value));
    integer.big_ = new Big{std::move(value)};
    return integer;
  }
};

Integer::Big* Integer::clone(const Big* big) { return new Big(*big); }

void Integer::destroy(Big* big) { delete big; }

Integer Integer::slow(Operation operation, const Integer& a, const Integer& b) {
  constexpr std::int64_t least = std::numeric_limits<std::int64_t>::min();
  if (operation == Operation::gcd && a.fits() && b.fits() && std::min(a.small_, b.small_) > least) {
    return std::gcd(a.small_, b.small_);
  }
  // In the order of `Operation`.
  constexpr std::array functions{mpz_add, mpz_sub, mpz_mul, mpz_fdiv_q, mpz_gcd};
  mpz_class result;
  functions.at(static_cast<std::size_t>(operation))(result.get_mpz_t(), Big::of(a).get_mpz_t(),
                                                    Big::of(b).get_mpz_t());
  return Big::to_integer(std::move(result));
}

std::optional<Integer> Integer::parse(std::string_view text) {
  const std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string_view::npos) {
    return std::nullopt;
  }
  return Big::to_integer(mpz_class(std::string(text), 10));
}

std::string Integer::str() const { return fits() ? std::to_string(small_) : big_->value.get_str(); }

std::int64_t Integer::too_big() const {
  throw core::Error(core::Fault::limit, {}, "the index " + str() + " does not fit in 64 bits");
}

}  // namespace pmsc::pm
