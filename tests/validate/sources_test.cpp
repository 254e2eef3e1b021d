// The sources that the comments of examples/ and tests/inputs/ state, by every form.

#include <gtest/gtest.h>

#include "tests/validate/samples.hpp"
#include "validate/check/check.hpp"

namespace pmsc::validate {
namespace {

void expect_sources(const std::string& path, const std::string& json, int read,
                    const Lines& expected) {
  const auto routine = routine_at(path);
  const auto data = real_data(routine, json);
  EXPECT_EQ(true_sources(routine, data, read), expected) << path;
  Model model(routine, {});
  for (const Form form : {Form::sre, Form::tree, Form::folded, Form::closed, Form::uses}) {
    Lines lines;
    list_reads(model, form, data, note_in(lines, routine, read));
    EXPECT_EQ(lines, expected) << path << " by " << name_of(form);
  }
}

TEST(Sources, OfProgramsThatOnceFailed) {
  // A fold into a function must not ask P1(0), a search must test an IF before it asks when the
  // loop inside ended, and isl cannot take a predicate.
  for (const char* body : {"do i = 1, n\nif (0 > b(i - 1)) b(i) = b(1)\nend do",
                           "do i = 1, 2\nif (b(m) > 0) b(i) = b(n)\ns = b(2)\nend do",
                           "k = m\ndo i = 2, 2*n, 2\nif (b(i) > s) then\ndo j = k, i - 1, 2\nif "
                           "(b(j) > 1) exit\ns = b(j)\nend do\nk = i + 1\nend if\nend do",
                           "do i = 1, n\nif (i > m .and. s > 0) s = 0\nif (modulo(i/2, 3) > 1 "
                           ".and. s > 0) s = 0\nend do"}) {
    const auto routine =
        routine_in("subroutine f(n, m, b, s)\nreal b(0:n)\n" + std::string(body) + "\nend\n");
    EXPECT_EQ(check(routine, {}).status, Status::exact) << body;
  }
}

TEST(Sources, AmongManyGuardedWritesWithSubscriptsOfTheirOwn) {
  for (const char* cell : {"i + {}", "i - 2*{}", "{}"}) {
    std::string text = "subroutine f(n, x, a)\nreal x(n), a(-100:n + 100)\ndo i = 1, n\n";
    for (int k = 1; k <= 70; ++k) {
      text += fmt::format("if (x(i) > {}) a({}) = 0\n", k,
                          fmt::format(fmt::runtime(cell), (k * 17) % 47));
    }
    const auto routine = routine_in(text + "x(i) = a(i)\nend do\nend\n");
    const CheckOptions options{
        .forms = {Form::sre}, .search = {}, .given = {hashed_data(routine, {{"n", 12}})}};
    EXPECT_EQ(check(routine, options).status, Status::exact) << cell;
  }
}

TEST(Sources, UnderAConditionThatComesDownToANegatedPredicate) {
  const auto routine = routine_in(
      "subroutine f(n, s, t)\nif (.not. s > 0 .and. (n > 0 .or. n <= 0)) then\nt = 1\nelse\nt = "
      "2\nend if\ns = t\nend\n");
  EXPECT_EQ(check(routine, {}).status, Status::exact);
}

TEST(Sources, AGateAsksOnlyWhatTheRunEvaluated) {
  for (const char* start : {"", "t = 0\n"}) {
    const auto routine = routine_in(
        fmt::format("subroutine f(n, p, q, s, x, r, t)\nreal x(*)\n{}"
                    "if (p > 0 .or. ((n >= 1 .or. s > 0) .and. q > 0)) then\ndo i = 1, n\n"
                    "if (x(i) > 0) t = 1\nif (x(i) > 1) t = 2\nend do\nend if\nr = t\nend\n",
                    start));
    EXPECT_EQ(check(routine, {}).status, Status::exact) << start;
  }
}

TEST(Sources, ARefoldedLapAsksForNoOtherTripValue) {
  const auto strides = routine_in(
      "subroutine f(n, c, s)\nreal c(-9:9, -9:9)\nlogical flag\ndo i = 1, n, n\ndo j = 1, 1, n\n"
      "if (s > 0 .and. flag) c(0, n) = 0\nend do\nend do\ns = c(n + 1, mod(n, 2))\nend\n");
  EXPECT_EQ(check(strides, {.given = {hashed_data(strides, {{"n", 4}})}}).status, Status::exact);
  const auto whiles = routine_in(
      "subroutine f(b, s)\nreal b(-9:9)\ni = 0\ndo while (i < 2 .and. s < 0)\ni = i + 1\nj = 0\n"
      "do while (j < 2 .and. s < 0)\nj = j + 1\nb(j - i - 2) = b(j - i - 2)\nend do\nb(i) = 0\n"
      "end do\nend\n");
  EXPECT_EQ(check(whiles, {}).status, Status::exact);
}

TEST(Sources, AnAbsorbedGuardAsksNothingNew) {
  const auto routine = routine_at("tests/validate/absorbed_guard.f90");
  EXPECT_EQ(check(routine, {.given = {hashed_data(routine, {{"n", 0}}, 1)}}).status, Status::exact);
}

TEST(Sources, Sum) {
  expect_sources("examples/sum.f90", R"({"n": 3, "x": [1, 2, 3]})", 1,
                 {"R1(1) S1", "R1(2) S2(1)", "R1(3) S2(2)"});
}

TEST(Sources, Max) {
  expect_sources("examples/max.f90", R"({"n": 4, "x": [-1, 9, 2, 3]})", 1,
                 {"R1(1) S1", "R1(2) S1", "R1(3) S2(2)", "R1(4) S2(2)"});
}

TEST(Sources, MaxThroughALongChainOfBlenders) {
  constexpr int n = 60;
  std::vector<int> x(n, 1);
  x[40] = 2;
  Lines expected{"R1(1) S1"};
  for (int i = 2; i <= n; ++i) expected.push_back(fmt::format("R1({}) S2({})", i, i > 41 ? 41 : 1));
  expect_sources("examples/max.f90", fmt::format(R"({{"n": {}, "x": [{}]}})", n, fmt::join(x, ",")),
                 1, expected);
}

TEST(Sources, Bubble) {
  expect_sources("examples/bubble.f90", R"({"n": 2, "a": [3, 2, 1]})", 2,
                 {"R2(2,1) input a(1)", "R2(2,2) input a(2)", "R2(1,1) S2(2,2)"});
}

TEST(Sources, Paths) {
  expect_sources("examples/paths.f90", R"({"n": 2, "r": [0, 1, 1, 5]})", 3,
                 {"R3(1,1,1) input r(1,1)", "R3(1,1,2) input r(2,1)", "R3(1,2,1) input r(1,2)",
                  "R3(1,2,2) input r(2,2)", "R3(2,1,1) input r(1,1)", "R3(2,1,2) input r(2,1)",
                  "R3(2,2,1) input r(1,2)", "R3(2,2,2) S1(1,2,2)"});
}

TEST(Sources, Guarded) {
  const std::string data = R"({"n": 2, "c": [3, -1], "x": [1, -1]})";
  expect_sources("examples/guarded.f90", data, 2, {"R2(1) S1(1)", "R2(2) S2(2)"});
  expect_sources("examples/guarded.f90", data, 5, {"R5(1) S4(1)"});
  expect_sources("examples/guarded.f90", data, 10, {"R10(1) S6(1)"});
  expect_sources("examples/guarded.f90", data, 15, {"R15(1) S9(1)", "R15(2) S10(2)"});
}

TEST(Sources, Diagonal) {
  expect_sources(
      "tests/inputs/diagonal.f90", R"({"n": 2, "a": [0, 0, 0, 0, 0]})", 1,
      {"R1(1,1) input a(0)", "R1(1,2) input a(-1)", "R1(2,1) input a(1)", "R1(2,2) S1(1,1)"});
}

TEST(Sources, OldStyle) {
  const std::string data = R"({"n": 2, "x": [1, 2], "y": [0, 0]})";
  expect_sources("tests/inputs/old_style.f", data, 2, {"R2(1,1) S2(1,1)", "R2(2,1) S2(2,1)"});
  expect_sources("tests/inputs/old_style.f", data, 3, {"R3 S1"});
}

TEST(Sources, Scratch) {
  expect_sources("tests/inputs/scratch.f90", R"({"n": 2, "m": 2, "c": [0, 1], "a": [1, 2, 3, 4]})",
                 5, {"R5(1,2) S1(1,2)", "R5(2,2) S1(2,2)"});
}

TEST(Sources, Sticky) {
  expect_sources("tests/inputs/sticky.f90", R"({"n": 3, "x": [0, 1, 0]})", 3,
                 {"R3(1) undefined t", "R3(2) S1(2)", "R3(3) S1(2)"});
}

TEST(Sources, TowardZero) {
  expect_sources("tests/inputs/toward_zero.f90", R"({"n": 2})", 1, {"R1 S1(-1)"});
  expect_sources("tests/inputs/toward_zero.f90", R"({"n": 0})", 1, {"R1 S1(0)"});
}

/// No run is long enough to meet the write, so the answer is evaluated without one.
TEST(Sources, HugeStrides) {
  const auto routine = routine_at("tests/inputs/huge_strides.f90");
  Model model(routine, {});
  const auto parameters =
      parameter_values(model.graph(), hashed_data(routine, {{"n", 1'400'000'000'000'000'008}}));
  for (const Form form : {Form::folded, Form::closed}) {
    const auto source = [&](std::int64_t j) {
      const pm::Valuation at{.parameters = parameters, .indices = {&j, 1}};
      return producer_text(model.producer(evaluate(model.answer(form, model.port_of(2)), at)),
                           routine);
    };
    EXPECT_EQ(source(5), "S1(1400000000000000008)");
    EXPECT_EQ(source(6), "input a(7000000000000000048)");
    EXPECT_EQ(source(10), "input a(7000000000000000080)");
  }
}

TEST(Sources, EverySampleIsExactWithAllItsReadsExercised) {
  for (const char* path :
       {"examples/bubble.f90", "examples/guarded.f90", "examples/max.f90", "examples/paths.f90",
        "examples/sum.f90", "tests/inputs/diagonal.f90", "tests/inputs/huge_strides.f90",
        "tests/inputs/old_style.f", "tests/inputs/scratch.f90", "tests/inputs/sticky.f90",
        "tests/inputs/toward_zero.f90"}) {
    const Verdict verdict = check(routine_at(path));
    EXPECT_EQ(verdict.status, Status::exact) << render(verdict.reason.value_or(core::Diagnostic{}));
    EXPECT_EQ(verdict.exercise.reads_missed, std::vector<int>{}) << path;
    EXPECT_GT(verdict.exercise.forms.at(static_cast<std::size_t>(Form::uses)).count, 0U) << path;
  }
}

}  // namespace
}  // namespace pmsc::validate
