#include "core/values/value.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <set>
#include <vector>

#include "tests/support/errors.hpp"

namespace pmsc::core {
namespace {

using Complex = std::complex<double>;

constexpr Type int4_type{Category::integer, 4};
constexpr Type int8_type{Category::integer, 8};
constexpr Type real4_type{Category::real, 4};
constexpr Type real8_type{Category::real, 8};
constexpr Type complex4_type{Category::complex, 4};
constexpr Type complex8_type{Category::complex, 8};
constexpr Type logical4_type{Category::logical, 4};
constexpr Type text3_type{Category::character, 1, 3};

Value whole(std::int64_t number) { return number; }
Value chars(const std::string& text) { return std::make_shared<const std::string>(text); }

Value computed(Op op, Type type, const std::vector<Value>& operands,
               Arithmetic arithmetic = Arithmetic::real) {
  return core::apply(op, type, operands, arithmetic);
}

struct Calculation {
  Op op;
  Type type;
  std::vector<Value> operands;
  Value result;
};

void expect_results(const std::vector<Calculation>& calculations) {
  for (const auto& [op, type, operands, result] : calculations) {
    const Value value = computed(op, type, operands);
    EXPECT_TRUE(identical(value, result))
        << spelling(op) << " gives " << literal(value, type) << ", not " << literal(result, type);
  }
}

TEST(Apply, Integers) {
  expect_results({{Op::divide, int4_type, {whole(-7), whole(2)}, whole(-3)},
                  {Op::mod, int4_type, {whole(-7), whole(2)}, whole(-1)},
                  {Op::modulo, int4_type, {whole(-7), whole(2)}, whole(1)},
                  {Op::modulo, int4_type, {whole(7), whole(-2)}, whole(-1)},
                  {Op::power, int4_type, {whole(-2), whole(31)}, whole(-2147483648)},
                  {Op::power, int4_type, {whole(2), whole(-5)}, whole(0)},
                  {Op::power, int4_type, {whole(-1), whole(-5)}, whole(-1)},
                  {Op::sign, int4_type, {whole(-3), whole(0)}, whole(3)},
                  {Op::dim, int4_type, {whole(3), whole(5)}, whole(0)},
                  {Op::max, int4_type, {whole(1), whole(2), whole(3)}, whole(3)},
                  {Op::ishft, int4_type, {whole(-8), whole(-1)}, whole(2147483644)},
                  {Op::ibset, int4_type, {whole(13), whole(31)}, whole(-2147483635)},
                  {Op::bit_not, int4_type, {whole(0)}, whole(-1)},
                  {Op::btest, logical4_type, {whole(4), whole(2)}, true}});
}

// The results are those that gfortran 12 prints at -O0.
TEST(Apply, RealsAndComplexesAgreeWithGfortranToTheBit) {
  const Complex c(1.1, 0.3);
  const Complex d(0.7, -1.9);
  const double nan = std::numeric_limits<double>::quiet_NaN();
  expect_results({
      {Op::power, real8_type, {1.1, whole(13)}, 3.4522712143931029},
      {Op::power, real8_type, {1.1, whole(-5)}, 0.62092132305915493},
      {Op::power, real4_type, {double{1.1F}, whole(13)}, 3.4522721767425537},
      {Op::divide, real4_type, {double{1.1F}, double{0.3F}}, 3.6666665077209473},
      {Op::convert, real4_type, {whole(16777217)}, 16777216.0},
      {Op::modulo, real8_type, {1.1, -0.7}, -0.29999999999999982},
      {Op::spacing, real8_type, {1.1}, 2.2204460492503131e-16},
      {Op::fraction, real8_type, {1.1}, 0.55},
      {Op::exponent, int4_type, {1.1}, whole(1)},
      {Op::nearest, real4_type, {double{1.1F}, -1.0}, 1.0999999046325684},
      {Op::nint, int4_type, {-2.5}, whole(-3)},
      {Op::max, real8_type, {1.1, nan}, nan},
      {Op::min, real8_type, {nan, 1.1}, nan},
      {Op::max, real8_type, {-0.0, 0.0}, -0.0},
      {Op::divide, complex8_type, {c, d}, Complex(4.87804878048780435e-2, 0.56097560975609750)},
      {Op::divide, complex8_type, {d, c}, Complex(0.15384615384615388, -1.7692307692307692)},
      {Op::power, complex8_type, {c, whole(13)}, Complex(-5.2245775662784029, -1.7295374853312002)},
      {Op::power,
       complex8_type,
       {c, whole(-5)},
       Complex(0.12312647962660231, -0.50415170768099593)},
      {Op::multiply,
       complex4_type,
       {Complex(1.1F, 0.3F), Complex(1.9F, 0.7F)},
       Complex(1.8799998760223389, 1.3399999141693115)},
      {Op::abs, real8_type, {c}, 1.1401754250991381},
      {Op::convert, real8_type, {c}, 1.1},
      {Op::make_complex, complex8_type, {whole(1), 0.3}, Complex(1, 0.3)},
  });
}

TEST(Apply, Characters) {
  expect_results({{Op::equal, logical4_type, {chars("a"), chars("a  ")}, true},
                  {Op::convert, text3_type, {chars("a")}, chars("a  ")},
                  {Op::convert, text3_type, {chars("abcd")}, chars("abc")},
                  {Op::substring, text3_type, {chars("abcd"), whole(2), whole(4)}, chars("bcd")},
                  {Op::adjustl, text3_type, {chars(" a ")}, chars("a  ")},
                  {Op::adjustr, text3_type, {chars(" a ")}, chars("  a")},
                  {Op::len_trim, int4_type, {chars("   ")}, whole(0)},
                  {Op::index, int4_type, {chars("abab"), chars("b"), true}, whole(4)},
                  {Op::character, text3_type, {whole(65)}, chars("A")}});
}

TEST(Apply, ReportsWhatHasNoValue) {
  const auto failure = [](Op op, Type type, const std::vector<Value>& operands) {
    return support::diagnostic_of([&] { computed(op, type, operands); });
  };
  const Value least = std::numeric_limits<std::int64_t>::min();
  EXPECT_TRUE(
      support::says(failure(Op::add, int4_type, {whole(2147483647), whole(1)}), "overflow"));
  EXPECT_TRUE(support::says(failure(Op::divide, int8_type, {least, whole(-1)}), "overflow"));
  EXPECT_TRUE(
      support::says(failure(Op::power, int8_type, {whole(3), whole(1LL << 40)}), "overflow"));
  EXPECT_TRUE(support::says(failure(Op::convert, int8_type, {std::nan("")}), "overflow"));
  EXPECT_TRUE(support::says(failure(Op::mod, int4_type, {whole(1), whole(0)}), "division by zero"));
  EXPECT_TRUE(support::says(failure(Op::substring, text3_type, {chars("a"), whole(1), whole(2)}),
                            "outside"));
}

TEST(Apply, NeverFailsOtherwiseOnAnyOperands) {
  const std::vector<Value> values{
      whole(-1), std::numeric_limits<std::int64_t>::min(), true, -1e300, Complex(1, 2), chars(""),
      Hashed{1}};
  const auto attempt = [](Op op, const std::vector<Value>& operands) {
    for (const Type type : {int8_type, real4_type, complex8_type, logical4_type, text3_type}) {
      try {
        computed(op, type, operands);
      } catch (const Error& error) {
        EXPECT_NE(error.diagnostic().fault, Fault::unsupported);
      }
    }
  };
  for (int op = 0; op <= static_cast<int>(Op::character); ++op) {
    for (const Value& value : values) {
      EXPECT_NO_THROW(attempt(static_cast<Op>(op), {value}));
      EXPECT_NO_THROW(attempt(static_cast<Op>(op), {value, value}));
    }
  }
}

TEST(HashedArithmetic, ComparisonsKeepTheirSymmetriesAndTakeBothValues) {
  std::set<std::pair<bool, bool>> outcomes;
  for (std::uint64_t bits = 0; bits < 50; ++bits) {
    const auto test = [&](Op op, bool swapped) {
      std::vector<Value> operands{Hashed{bits}, 0.0};
      if (swapped) std::swap(operands[0], operands[1]);
      return std::get<bool>(computed(op, logical4_type, operands, Arithmetic::hashed));
    };
    EXPECT_EQ(test(Op::greater, false), test(Op::less, true));
    EXPECT_EQ(test(Op::greater_equal, false), test(Op::less_equal, true));
    EXPECT_NE(test(Op::not_equal, false), test(Op::equal, true));
    outcomes.emplace(test(Op::greater, false), test(Op::less_equal, false));
  }
  EXPECT_EQ(outcomes.size(), 4U);
}

TEST(HashedArithmetic, TellsExpressionsApartAndKeepsIntegersReal) {
  const auto hashed = [](Op op, Type type, const std::vector<Value>& operands) {
    return computed(op, type, operands, Arithmetic::hashed);
  };
  const Value sum = hashed(Op::add, real8_type, {Hashed{1}, 2.0});
  EXPECT_TRUE(identical(sum, hashed(Op::add, real8_type, {Hashed{1}, 2.0})));
  EXPECT_FALSE(identical(sum, hashed(Op::add, real8_type, {2.0, Hashed{1}})));
  EXPECT_FALSE(identical(sum, hashed(Op::subtract, real8_type, {Hashed{1}, 2.0})));
  EXPECT_EQ(hashed(Op::divide, int4_type, {whole(7), whole(0)}), whole(0));
  EXPECT_EQ(hashed(Op::multiply, int4_type, {whole(7), whole(6)}), whole(42));
  EXPECT_EQ(hashed(Op::len, int4_type, {chars("abc")}), whole(3));
  EXPECT_LE(std::abs(std::get<std::int64_t>(hashed(Op::convert, int4_type, {sum}))), 6);
}

TEST(Spelling, NamesEachOperatorOnce) {
  for (int op = 0; op <= static_cast<int>(Op::character); ++op) {
    EXPECT_EQ(op_named(spelling(static_cast<Op>(op))), static_cast<Op>(op));
  }
  EXPECT_EQ(spelling(Op::ibclr), "ibclr");
  EXPECT_FALSE(op_named("dabs"));
}

TEST(Spelling, Literals) {
  EXPECT_EQ(literal(0.0, real8_type), "0d0");
  EXPECT_EQ(literal(-1.5e-30, real8_type), "-1.5d-30");
  EXPECT_EQ(literal(Complex(0.1F, 2), complex4_type), "(0.1, 2.0)");
  EXPECT_EQ(literal(whole(5), int8_type), "5_8");
  EXPECT_EQ(literal(chars("it's"), text3_type), "'it''s'");
}

}  // namespace
}  // namespace pmsc::core
