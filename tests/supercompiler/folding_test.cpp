#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "core/budget.hpp"
#include "tests/supercompiler/asked.hpp"
#include "tests/supercompiler/meaning.hpp"
#include "validate/check/check.hpp"

namespace pmsc::supercompiler {
namespace {

/// The folded answer for the last read of `t`, once every form of the routine has passed `check`.
Answer checked_source_of_t(Asked& asked) {
  const validate::Verdict verdict = validate::check(asked.routine());
  EXPECT_TRUE(verdict.status == validate::Status::exact ||
              verdict.status == validate::Status::opaque)
      << core::render(verdict.reason.value_or(core::Diagnostic{}));
  return asked.answer(asked.question("t"));
}

/// The number of variables of each function.
using Arities = std::vector<std::size_t>;

Arities arities(const Answer& answer) {
  Arities all;
  for (const Function& function : answer.functions) all.push_back(function.vars.size());
  return all;
}

TEST(Folding, SumNeedsNoFunctionAndNoPredicate) {
  Asked asked = Asked::file("examples/sum.f90");
  const Answer answer = asked.answer(asked.question("s"));
  EXPECT_EQ(arities(answer), Arities{});
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    return w.at[0] >= 2 ? named("S2", {w.at[0] - 1}) : named("S1");
  }));
}

TEST(Folding, MaxIsOneFunctionOfOneVariable) {
  Asked asked = Asked::file("examples/max.f90");
  const Answer answer = asked.answer(asked.question("r"));
  EXPECT_EQ(arities(answer), Arities{1});
  EXPECT_EQ(written_size(answer), 4U);
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    for (auto k = w.at[0] - 1; k >= 1; --k) {
      if (w.holds("P1", {k})) return named("S2", {k});
    }
    return named("S1");
  }));
}

TEST(Folding, PathsKeepsItsCell) {
  Asked asked = Asked::file("examples/paths.f90");
  const Answer answer = asked.answer(asked.question("r(i,j)"));
  EXPECT_EQ(arities(answer), Arities{3});
  EXPECT_EQ(written_size(answer), 4U);
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    const auto j = w.at[1];
    const auto i = w.at[2];
    for (auto k = w.at[0] - 1; k >= 1; --k) {
      if (w.holds("P1", {k, j, i})) return named("S1", {k, j, i});
    }
    return named("r_in", {i, j});
  }));
}

TEST(Folding, BubbleIsOneFunctionWithTwoTests) {
  Asked asked = Asked::file("examples/bubble.f90");
  const Answer answer = asked.answer(asked.question("a(j)", 1));
  EXPECT_EQ(arities(answer), Arities{2});
  EXPECT_EQ(predicate_tests(answer), 2);
  EXPECT_EQ(written_size(answer), 5U);
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    const auto j = w.at[1];
    for (auto k = w.at[0] + 1; k <= w.n; ++k) {
      if (w.holds("P1", {k, j + 1})) return named("S2", {k, j + 1});
      if (w.holds("P1", {k, j})) return named("S3", {k, j});
    }
    return named("a_in", {j});
  }));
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
  Asked asked = Asked::body("t = 0\ndo i = 1, n\nif (flag) t = x(i)\nend do\ny(1) = t");
  const Answer answer = checked_source_of_t(asked);
  EXPECT_EQ(arities(answer), Arities{});
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    return w.n >= 1 && w.holds("P1", {w.n}) ? named("S2", {w.n}) : named("S1");
  }));
}

TEST(Folding, AFactThatTheCyclePreservesIsKept) {
  Asked asked = Asked::body(
      "t = 0\ndo i = 1, n\nif (c(i) > 0) t = 1\nif (c(i+1) > 0) t = 2\nend do\ny(1) = t");
  const Answer answer = checked_source_of_t(asked);
  EXPECT_EQ(arities(answer), Arities{1});
  // P2(k - 1) is P1(k), which is known to be false by then.
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    if (w.n >= 1 && w.holds("P2", {w.n})) return named("S3", {w.n});
    for (auto k = w.n; k >= 1; --k) {
      if (w.holds("P1", {k})) return named("S2", {k});
    }
    return named("S1");
  }));
}

TEST(Folding, TheGuardOfTheReadDecidesOnlyItsOwnIteration) {
  Asked asked = Asked::body(
      "t = 0\ndo i = 1, n\nif (c(i) > 0) t = 1\nif (x(i) > 0) t = 2\n"
      "if (.not. c(i) > 0) y(i) = t\nend do");
  const Answer answer = checked_source_of_t(asked);
  EXPECT_EQ(arities(answer), Arities{1});
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    for (auto k = w.at[0]; k >= 1; --k) {
      if (w.holds("P2", {k})) return named("S3", {k});
      if (k < w.at[0] && w.holds("P1", {k})) return named("S2", {k});
    }
    return named("S1");
  }));
}

TEST(Folding, ADisjunctiveGuardDecidesItsLastOpenTest) {
  Asked asked = Asked::body(
      "do i = 1, n\nif (c(i) > 0) t = 1\nif (x(i) > 0) t = 2\n"
      "if (c(i) > 0 .or. x(i) > 0) y(i) = t\nend do");
  EXPECT_TRUE(means(asked, checked_source_of_t(asked),
                    [](World& w) { return named(w.holds("P2", w.at) ? "S2" : "S1", w.at); }));
}

TEST(Folding, NestedLoopsShareOneFunction) {
  Asked asked =
      Asked::body("t = 0\ndo i = 1, n\ndo j = 1, m\nif (b(i,j) > t) t = b(i,j)\nend do\nend do");
  const Answer answer = checked_source_of_t(asked);
  EXPECT_EQ(arities(answer), Arities{2});
  EXPECT_EQ(predicate_tests(answer), 1);
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    for (auto i = w.at[0]; i >= 1; --i) {
      for (auto j = i == w.at[0] ? w.at[1] - 1 : w.m; j >= 1; --j) {
        if (w.holds("P1", {i, j})) return named("S2", {i, j});
      }
    }
    return named("S1");
  }));
}

TEST(Folding, TheHullKeepsADiagonal) {
  Asked asked =
      Asked::body("do i = 1, n\ndo j = 1, n\nif (b(i,j) > 0) a(i+j) = a(i+j) + 1\nend do\nend do");
  const Answer answer = asked.answer(asked.question("a(i+j)"));
  // With a variable for each argument, the sum i + j would not be in the function.
  EXPECT_NE(asked.text(answer).find("S1{k, i + j - k}"), std::string::npos);
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    const auto sum = w.at[0] + w.at[1];
    for (auto k = w.at[0] - 1; k >= 1 && sum - k <= w.n; --k) {
      if (w.holds("P1", {k, sum - k})) return named("S1", {k, sum - k});
    }
    return named("a_in", {sum});
  }));
}

TEST(Folding, AStepThatIsNoConstantStaysInTheCall) {
  Asked asked = Asked::body("t = 0\ndo i = 1, n, inc\nif (x(i) > t) t = x(i)\nend do");
  const Answer answer = checked_source_of_t(asked);
  EXPECT_EQ(arities(answer), Arities{1});
  const auto is_iteration = [](const World& w) { return (w.at[0] - 1) % w.m == 0; };
  EXPECT_TRUE(means(
      asked, answer,
      [](World& w) {
        for (auto k = w.at[0] - w.m; k >= 1; k -= w.m) {
          if (w.holds("P1", {k})) return named("S2", {k});
        }
        return named("S1");
      },
      is_iteration));
}

TEST(Folding, AnIndirectWriteIsATestOfARunTimeInteger) {
  Asked asked = Asked::body("do i = 1, n\na(p(i)) = 1\ny(i) = a(i)\nend do");
  const Answer answer = asked.answer(asked.question("a(i)"));
  EXPECT_EQ(arities(answer), Arities{2});
  EXPECT_TRUE(means(asked, answer, [](World& w) {
    for (auto k = w.at[0]; k >= 1; --k) {
      if (w.value("V1", {k}) == w.at[0]) return named("S1", {k});
    }
    return named("a_in", w.at);
  }));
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
