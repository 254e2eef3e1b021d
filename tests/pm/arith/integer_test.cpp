#include "pm/arith/integer.hpp"

#include <gtest/gtest.h>

#include <limits>

#include "tests/support/dice.hpp"
#include "tests/support/errors.hpp"

namespace pmsc::pm {
namespace {

TEST(Integer, GrowsPastSixtyFourBitsAndComesBack) {
  const Integer most = std::numeric_limits<std::int64_t>::max();
  EXPECT_EQ((most + 1).str(), "9223372036854775808");
  EXPECT_FALSE((most + 1).fits());
  EXPECT_TRUE((most + 1 - 1).fits());
  EXPECT_EQ(floor_div(most * most, most), most);
  EXPECT_EQ(floor_div(-most - 1, -1), most + 1);
  EXPECT_EQ(gcd(-most - 1, 0), most + 1);
  EXPECT_LT(-(most * 3), -(most * 2));
  EXPECT_EQ(Integer::parse("-18446744073709551614"), most * -2);
  EXPECT_EQ(Integer::parse("1e3"), std::nullopt);
  EXPECT_EQ(support::diagnostic_of([&] { return (most + 1).to_int64(); }).fault,
            core::Fault::limit);
}

TEST(Integer, DivisionRoundsDown) {
  EXPECT_TRUE(support::holds_for(300, [](std::int64_t a, std::int64_t b, std::int64_t divisor) {
    RC_PRE(divisor != 0);
    const Integer dividend = Integer(a) * Integer(b);
    const Integer rest = floor_mod(dividend, divisor);
    RC_ASSERT(rest == 0 || rest.sign() == Integer(divisor).sign());
    RC_ASSERT(abs(rest) < abs(Integer(divisor)));
  }));
}

}  // namespace
}  // namespace pmsc::pm
