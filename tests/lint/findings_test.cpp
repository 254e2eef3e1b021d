#include <gtest/gtest.h>

#include "tests/lint/linted.hpp"

namespace pmsc::lint {
namespace {

TEST(Findings, AreNoneInCorrectPrograms) {
  for (const char* path :
       {"examples/guarded.f90", "examples/bubble.f90", "examples/max.f90", "examples/paths.f90",
        "examples/sum.f90", "tests/inputs/scratch.f90", "tests/inputs/diagonal.f90",
        "tests/inputs/toward_zero.f90", "tests/inputs/huge_strides.f90"}) {
    EXPECT_EQ(said_of_example(path).findings, Lines{}) << path;
  }
}

TEST(Uninitialized, TellsAlwaysFromSomePaths) {
  EXPECT_EQ(said_of("r = t").findings, Lines{"3: t is always read before it is written"});
  EXPECT_EQ(said_of("if (r > 0) t = 1\nr = t").findings,
            Lines{"4: t is read before it is written on some paths (when r > 0 is false)"});
  EXPECT_EQ(said_of_example("tests/inputs/sticky.f90").findings,
            Lines{"9: t is read before it is written on some paths (n = 1, i = 1, when x(i) > 0d0 "
                  "is false every time so far)"});
}

TEST(Uninitialized, GoesCellByCell) {
  EXPECT_EQ(said_of("do i = 2, n\nw(i) = 0\nend do\ndo i = 1, n\na(i) = w(i)\nend do").findings,
            Lines{"7: w(i) is read before it is written if i = 1 (n = 1, i = 1)"});
}

TEST(Uninitialized, CoversIntentOutAndResults) {
  EXPECT_EQ(said_of("intent(out) r\nr = r + 1").findings,
            Lines{"4: r is always read before it is written"});
  EXPECT_EQ(said_of_file("f.f90", "function f(n)\nif (n > 0) f = 1\nend").findings,
            Lines{"1: f is returned before it is written if n <= 0 (n = 0)"});
}

TEST(Uninitialized, FollowsFlagsAndArgumentChecks) {
  EXPECT_EQ(said_of("logical found\nfound = .false.\ndo i = 1, n\nif (a(i) > 0) then\nfound = "
                    ".true.\nt = a(i)\n"
                    "end if\nend do\nif (found) r = t")
                .findings,
            Lines{});
  EXPECT_EQ(said_of("info = 0\nif (r < 0) then\ninfo = 1\nelse if (n < 1) then\ninfo = 2\nend if\n"
                    "if (info /= 0) return\ndo i = 1, n\nt = a(i)\nend do\nr = t")
                .findings,
            Lines{});
}

TEST(Uninitialized, SeesThatAStatusStaysSetHoweverManyChecksThereAre) {
  std::string checks = "info = 0\nif (n < 0) then\ninfo = -1\n";
  for (int k = 1; k <= 12; ++k) {
    const std::string number = std::to_string(k);
    checks +=
        "else if (a(" + number + ") > 0 .and. b(" + number + ") > 0) then\ninfo = " + number + "\n";
  }
  checks += "end if\nif (info == 0) then\nt = 1\nif (m < n) info = 20\nend if\n";
  EXPECT_EQ(said_of(checks + "if (info /= 0) return\nr = t").findings, Lines{});
  EXPECT_EQ(said_of(checks + "if (info > 1) return\nr = t").findings.size(), 1U);
}

TEST(Uninitialized, FollowsRealsAndTextsThatAreOnlyGivenConstants) {
  const std::string real = "f = -1\nif (a(1) > 0) then\nf = 2\nt = 1\nend if\n";
  EXPECT_EQ(said_of(real + "if (f > 0) r = t").findings, Lines{});
  EXPECT_EQ(said_of(real + "if (f > -2) r = t").findings.size(), 1U);
  EXPECT_EQ(
      said_of(
          "character c\nc = 'n'\nif (a(1) > 0) then\nc = 'y'\nt = 1\nend if\nif ('y' == c) r = t")
          .findings,
      Lines{});
}

TEST(Uninitialized, GivesUpOnValuesWithExponentiallyManyParts) {
  std::string doubling = "k = a(1)\n";
  std::string sum = "k = 0";
  for (int step = 1; step <= 24; ++step) {
    if (step <= 6) doubling += "k = k + k + k + k + k + k + k + k\n";
    sum += " &\n+ max(int(a(" + std::to_string(step) + ")), 0)";
  }
  for (const std::string& value : {doubling, sum + "\n"}) {
    const Lines findings = said_of(value + "if (k > 0) t = 1\nr = t").findings;
    ASSERT_EQ(findings.size(), 1U);
    EXPECT_NE(findings[0].find("t is read before it is written on some paths"), std::string::npos);
  }
}

TEST(Uninitialized, TakesASubscriptFromDataToBeInBounds) {
  const std::string count =
      "\nw(i) = 0\nend do\ndo i = 1, m\nk = a(i)\nw(k) = w(k) + 1\nend do\nr = w(2)";
  EXPECT_EQ(said_of("if (n < 2) return\ndo i = 1, n" + count).findings, Lines{});
  EXPECT_EQ(said_of("if (n < 2) return\ndo i = 2, n" + count).findings.size(), 1U);
}

TEST(Uninitialized, KnowsATestThatIsPartOfAFlag) {
  const std::string flag = "logical p\np = a(1) > 0 .or. a(2) > 0\nif (a(1) > 0) t = 1\n";
  EXPECT_EQ(said_of(flag + "if (a(2) > 0) t = 2\nif (p) r = t").findings, Lines{});
  EXPECT_EQ(said_of(flag + "if (a(3) > 0) t = 2\nif (p) r = t").findings.size(), 1U);
}

TEST(Uninitialized, KnowsWhyALoopWasLeft) {
  const std::string search = "do i = 1, n\nif (a(i) > 0) then\nt = 1\nexit\nend if\nend do\n";
  EXPECT_EQ(said_of(search + "if (i <= n) r = t").findings, Lines{});
  EXPECT_EQ(said_of(search + "if (i >= n) r = t").findings.size(), 1U);
  EXPECT_EQ(said_of("do\ncall step(t, k)\nif (k == 0) exit\nend do\nr = t").findings, Lines{});
}

TEST(Uninitialized, SaysWhenTheValueIsOnlyPassedOn) {
  EXPECT_EQ(said_of("call show(t)", "subroutine show(t)\nprint *, t\nend\n").findings,
            Lines{"3: t is always passed to show before it is written"});
}

TEST(Uninitialized, FollowsCountersAndIndices) {
  EXPECT_EQ(
      said_of("k = 1\ndo i = 1, n\nif (k == 1) t = 0\nif (a(i) > t) k = k + 1\nend do").findings,
      Lines{});
  EXPECT_EQ(said_of("do i = 1, n\nw(i) = 0\nend do\nk = 1\ndo i = 1, n\nif (a(i) > 0) k = i\nb(i) "
                    "= w(k)\nend do")
                .findings,
            Lines{});
}

TEST(Uninitialized, TrustsACallToWrite) {
  EXPECT_EQ(said_of("call fill(t, w)\nr = t + w(1)").findings, Lines{});
}

TEST(DeadWrite, IsAValueThatNobodySees) {
  EXPECT_EQ(said_of("r = 1\nr = 2\nt = 3").findings,
            (Lines{"3: the value written to r is not used: no read and no caller can see it",
                   "5: the value written to t is not used: t is never read"}));
  EXPECT_EQ(said_of("r = 1\nif (a(1) > 0) r = 2").findings, Lines{});
  EXPECT_EQ(said_of("if (a(1) > 0) r = 1\nif (a(1) > 0) r = 2").findings.size(), 1U);
}

TEST(OutOfBounds, HasAWitness) {
  EXPECT_EQ(said_of("do i = 1, n\na(i) = b(i + 1)\nend do").findings,
            Lines{"4: b(i + 1) is above the upper bound n if i = n (n = 1, i = 1)"});
  EXPECT_EQ(said_of("a(0) = 0").findings, Lines{"3: a(0) is always below the lower bound 1"});
}

TEST(OutOfBounds, LeavesSizesToTheCaller) {
  EXPECT_EQ(said_of("do i = 1, m\na(i) = b(m)\nend do\nr = a(1)").findings, Lines{});
  EXPECT_EQ(said_of_file("f.f90", "subroutine f(x)\nreal x(1)\nx(5) = 0\nend").findings, Lines{});
  EXPECT_EQ(said_of("real c(4)\ndo i = 1, m\nc(i) = 0\nr = c(1)\nend do").findings.size(), 1U);
}

TEST(Findings, ACommentSilencesThem) {
  EXPECT_EQ(said_of("r = t ! pmsc: ignore").findings, Lines{});
  EXPECT_EQ(said_of("! PMSC: ignore uninitialized\nr = t").findings, Lines{});
  EXPECT_EQ(said_of("r = t ! pmsc: ignore dead-write").findings.size(), 1U);
  EXPECT_EQ(said_of("r = t ! pmsc: ignore\nr = r + u").findings.size(), 1U);
}

}  // namespace
}  // namespace pmsc::lint
