#include <fmt/format.h>
#include <gtest/gtest.h>

#include <string>

#include "tests/supercompiler/asked.hpp"

namespace pmsc::supercompiler {
namespace {

/// Is a read under the test `second` proved to see the write under `first`?
bool second_implies_first(const std::string& first, const std::string& second,
                          const std::string& between = "") {
  Asked asked = Asked::body(
      fmt::format("do i = 1, n\nif ({}) t = 1\n{}\nif ({}) u = t\nend do", first, between, second));
  return asked.folded("t") == "S1{i}";
}

TEST(Equality, MirroredAndNegatedComparisonsAreAlike) {
  EXPECT_TRUE(second_implies_first("x(i) > c(i)", "c(i) < x(i)"));
  EXPECT_TRUE(second_implies_first("x(i) >= c(i)", "c(i) <= x(i)"));
  EXPECT_TRUE(second_implies_first("x(i) /= c(i)", ".not. c(i) == x(i)"));
  EXPECT_TRUE(second_implies_first("x(i) == x(1)", "x(1) == x(i)"));
  EXPECT_FALSE(second_implies_first("x(i) > c(i)", "c(i) > x(i)"));
  EXPECT_FALSE(second_implies_first("x(i) > 0", "x(i) > 1"));
}

TEST(Equality, RealsMayBeUnorderedButIntegersMayNot) {
  EXPECT_FALSE(second_implies_first("x(i) > 0", ".not. x(i) <= 0"));
  EXPECT_TRUE(second_implies_first("p(i) > 0", ".not. p(i) <= 0"));
}

TEST(Equality, AWriteInBetweenKeepsTestsApart) {
  EXPECT_FALSE(second_implies_first("x(i) > 0", "x(i) > 0", "x(i) = c(i)"));
  EXPECT_FALSE(second_implies_first("x(i) > 0", "x(i) > 0", "if (flag) x(i) = c(i)"));
  EXPECT_FALSE(second_implies_first("x(i) > 0", "x(i) > 0", "x(p(i)) = c(i)"));
  EXPECT_TRUE(second_implies_first("x(i) > 0", "x(i) > 0", "x(i-1) = c(i)"));
}

TEST(Equality, AffineOperandsAndSubscriptsMustBeEqual) {
  EXPECT_TRUE(second_implies_first("x(1) > dble(i)", "x(1) > dble(i)"));
  EXPECT_FALSE(second_implies_first("x(1) > dble(i)", "x(1) > dble(i+1)"));
  EXPECT_FALSE(second_implies_first("x(i) > 0", "x(m) > 0"));
  EXPECT_TRUE(second_implies_first("x(i) > 0", "i == m .and. x(m) > 0"));
}

TEST(Equality, ATestOfTheLoopVariableIsAskedAtEachIteration) {
  Asked asked = Asked::body("do i = 1, n\nif (x(1) > dble(i)) t = 1\nend do\nu = t");
  EXPECT_EQ(asked.answer(asked.question("t")).functions.size(), 1U);
}

TEST(Equality, EqualIndirectSubscriptsGiveEqualTests) {
  EXPECT_TRUE(second_implies_first("x(p(i)) > 0", "x(p(i)) > 0"));
  EXPECT_FALSE(second_implies_first("x(p(i)) > 0", "x(p(i)) > 0", "p(i) = p(1)"));
}

TEST(Equality, TwoCallsMayWriteDifferentCells) {
  Asked asked = Asked::body("call f(a)\ncall f(a)\nt = a(1)");
  EXPECT_EQ(predicate_tests(asked.answer(asked.question("a(1)"))), 2);
}

}  // namespace
}  // namespace pmsc::supercompiler
