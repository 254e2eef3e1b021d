#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <string>

#include "core/budget.hpp"
#include "tests/supercompiler/asked.hpp"
#include "validate/check/check.hpp"

namespace pmsc::supercompiler {
namespace {

/// The folded answer for the last read of `t`, once every form of the routine has passed `check`.
std::string checked_source_of_t(const std::string& statements) {
  Asked asked = Asked::body(statements);
  const validate::Verdict verdict = validate::check(asked.routine());
  EXPECT_TRUE(verdict.status == validate::Status::exact ||
              verdict.status == validate::Status::opaque)
      << core::render(verdict.reason.value_or(core::Diagnostic{}));
  return asked.folded("t");
}

TEST(Folding, SumNeedsNoFunctionAndNoPredicate) {
  EXPECT_EQ(Asked::file("examples/sum.f90").folded("s"), "(i >= 2 -> S2{i - 1} : S1{})");
}

TEST(Folding, MaxIsOneFunctionOfOneVariable) {
  EXPECT_EQ(Asked::file("examples/max.f90").folded("r"),
            "F1(i - 1)\nF1(k) = (k >= 1 -> (P1(k) -> S2{k} : F1(k - 1)) : S1{})");
}

TEST(Folding, PathsKeepsItsCell) {
  EXPECT_EQ(Asked::file("examples/paths.f90").folded("r(i,j)"),
            "F1(k - 1, j, i)\nF1(k1, j, i) = "
            "(k1 >= 1 -> (P1(k1, j, i) -> S1{k1, j, i} : F1(k1 - 1, j, i)) : r_in{i, j})");
}

TEST(Folding, BubbleIsOneFunctionWithTwoTests) {
  EXPECT_EQ(Asked::file("examples/bubble.f90").folded("a(j)", 1),
            "F1(i + 1, j)\nF1(k, j) = (k <= n -> (P1(k, j + 1) -> S2{k, j + 1} : "
            "(P1(k, j) -> S3{k, j} : F1(k + 1, j))) : a_in{j})");
}

TEST(Folding, GuardedTemporariesStayInTheirIteration) {
  Asked asked = Asked::file("examples/guarded.f90");
  EXPECT_EQ(asked.folded("both"), "(P1(i) -> S1{i} : S2{i})");
  EXPECT_EQ(asked.folded("inside"), "S4{i}");
  EXPECT_EQ(asked.folded("again"), "S6{i}");
  EXPECT_EQ(asked.folded("opposite"), "(P6(i) -> S9{i} : S10{i})");
  EXPECT_EQ(Asked::file("tests/inputs/scratch.f90").folded("w(j)"), "S1{i, j}");
}

TEST(Folding, AnInstanceOutsideTheDomainHasNoSource) {
  Asked asked = Asked::file("examples/max.f90");
  sre::Question question = asked.question("r");
  question.at = {0};
  EXPECT_EQ(asked.text(asked.answer(question)), "none");
  question.at = {1};
  EXPECT_EQ(asked.text(asked.answer(question)), "S1{}");
}

TEST(Folding, ALoopInvariantTestIsAskedOnce) {
  EXPECT_EQ(checked_source_of_t("t = 0\ndo i = 1, n\nif (flag) t = x(i)\nend do\ny(1) = t"),
            "(n >= 1 -> (P1(n) -> S2{n} : S1{}) : S1{})");
}

TEST(Folding, AFactThatTheCyclePreservesIsKept) {
  EXPECT_EQ(checked_source_of_t("t = 0\ndo i = 1, n\nif (c(i) > 0) t = 1\n"
                                "if (c(i+1) > 0) t = 2\nend do\ny(1) = t"),
            "(n >= 1 -> (P2(n) -> S3{n} : F1(n)) : S1{})\n"
            "F1(k) = (P1(k) -> S2{k} : (k >= 2 -> F1(k - 1) : S1{}))");
}

TEST(Folding, TheGuardOfTheReadDecidesOnlyItsOwnIteration) {
  EXPECT_EQ(checked_source_of_t("t = 0\ndo i = 1, n\nif (c(i) > 0) t = 1\nif (x(i) > 0) t = 2\n"
                                "if (.not. c(i) > 0) y(i) = t\nend do"),
            "(P2(i) -> S3{i} : F1(i - 1))\n"
            "F1(k) = (k >= 1 -> (P2(k) -> S3{k} : (P1(k) -> S2{k} : F1(k - 1))) : S1{})");
}

TEST(Folding, ADisjunctiveGuardDecidesItsLastOpenTest) {
  EXPECT_EQ(checked_source_of_t("do i = 1, n\nif (c(i) > 0) t = 1\nif (x(i) > 0) t = 2\n"
                                "if (c(i) > 0 .or. x(i) > 0) y(i) = t\nend do"),
            "(P2(i) -> S2{i} : S1{i})");
}

TEST(Folding, NestedLoopsShareOneFunction) {
  EXPECT_EQ(checked_source_of_t("t = 0\ndo i = 1, n\ndo j = 1, m\n"
                                "if (b(i,j) > t) t = b(i,j)\nend do\nend do"),
            "F1(i, j - 1)\nF1(i1, j1) = (j1 >= 1 -> (P1(i1, j1) -> S2{i1, j1} : F1(i1, j1 - 1)) : "
            "(i1 >= 2 -> F1(i1 - 1, m) : S1{}))");
}

TEST(Folding, TheHullKeepsADiagonal) {
  Asked asked =
      Asked::body("do i = 1, n\ndo j = 1, n\nif (b(i,j) > 0) a(i+j) = a(i+j) + 1\nend do\nend do");
  EXPECT_NE(asked.folded("a(i+j)").find("S1{k, i + j - k}"), std::string::npos);
}

TEST(Folding, AStepThatIsNoConstantStaysInTheCall) {
  const std::string answer =
      checked_source_of_t("t = 0\ndo i = 1, n, inc\nif (x(i) > t) t = x(i)\nend do");
  EXPECT_TRUE(answer.starts_with("F1(i - inc)\n")) << answer;
  EXPECT_NE(answer.find("F1(k - inc)"), std::string::npos) << answer;
}

TEST(Folding, AnIndirectWriteIsATestOfARunTimeInteger) {
  EXPECT_EQ(Asked::body("do i = 1, n\na(p(i)) = 1\ny(i) = a(i)\nend do").folded("a(i)"),
            "F1(i, i)\nF1(k, i) = (k >= 1 -> (V1(k) = i -> S1{k} : F1(k - 1, i)) : a_in{i})");
}

TEST(Folding, AnAnswerDoesNotDependOnEarlierQuestions) {
  Asked all = Asked::file("examples/bubble.f90");
  all.folded("a(j-1)", 1);
  EXPECT_EQ(all.folded("a(j)", 1), Asked::file("examples/bubble.f90").folded("a(j)", 1));
}

TEST(Folding, ExplainsItsSteps) {
  Asked asked = Asked::file("examples/max.f90");
  const Answer answer = asked.answer(asked.question("r"), {.form = Form::folded, .explain = true});
  const auto said = [&](Step::Kind kind, const std::string& words) {
    return std::ranges::any_of(answer.steps, [&](const Step& step) {
      return step.kind == kind && step.text.find(words) != std::string::npos;
    });
  };
  EXPECT_TRUE(said(Step::Kind::drive, "Unfold B1{i - 1}"));
  EXPECT_TRUE(said(Step::Kind::whistle, "B1{i - 2} repeats B1{i - 1}"));
  EXPECT_TRUE(said(Step::Kind::generalise, "G1(k) stand for B1{k}"));
  EXPECT_TRUE(said(Step::Kind::fold, "B1{k - 1} is G1(k - 1)"));
  EXPECT_TRUE(said(Step::Kind::minimise, "G1 is printed as F1"));
  EXPECT_EQ(asked.text(answer), asked.folded("r"));
}

/// `count` guarded writes of `t` in one loop, and then a read.
std::string guarded_writes(int count, const std::function<std::string(int)>& step,
                           const std::string& close = "") {
  std::string text = "do i = 1, n\n";
  for (int k = 1; k <= count; ++k) text += step(k);
  for (int k = 1; k <= count; ++k) text += close;
  return text + "a(i) = t\nend do";
}

std::string two_level_write(int outer, int inner) {
  return fmt::format("if (x(i) > {}) then\nif (y(i) < {}) t = 1\nend if\n", outer, inner);
}

TEST(Folding, ManyGuardedWritesAreWrittenOutInLinearSpace) {
  constexpr int count = 200;
  const auto size_of = [](const std::string& statements) {
    std::size_t size = 0;
    core::run_on_deep_stack([&] {
      Asked asked = Asked::body(statements);
      size = written_size(asked.answer(asked.question("t")));
    });
    return size;
  };
  const auto single = [](int k) { return fmt::format("if (x(i) > {}) t = 1\n", k); };
  const auto deep = [](int k) { return fmt::format("if (x(i) > {}) then\nt = 1\n", k); };
  EXPECT_LE(size_of(guarded_writes(count, single)), count + 3);
  EXPECT_LE(size_of(guarded_writes(count, deep, "end if\n")), count + 3);
  EXPECT_LE(size_of(guarded_writes(count, [](int k) { return two_level_write(k, k); })),
            (3 * count) + 3);
  // Tests that recur in all combinations: remembering them all would take 2^30 configurations.
  EXPECT_LE(size_of(guarded_writes(count, [](int k) { return two_level_write(k % 17, k % 13); })),
            (3 * count) + 3);
}

TEST(Folding, TheRetreatIsStillExact) {
  const std::string statements =
      guarded_writes(24, [](int k) { return two_level_write(k % 7, k % 5); });
  Asked asked = Asked::body(statements);
  const Answer answer = asked.answer(asked.question("t"), {.form = Form::folded, .explain = true});
  EXPECT_TRUE(std::ranges::any_of(answer.steps, [](const Step& step) {
    return step.text.find("Start again") != std::string::npos;
  }));
  validate::CheckOptions options;
  options.forms = {validate::Form::sre, validate::Form::folded};
  EXPECT_EQ(validate::check(asked.routine(), options).status, validate::Status::exact);
}

}  // namespace
}  // namespace pmsc::supercompiler
