#include <gtest/gtest.h>

#include "tests/lint/linted.hpp"

namespace pmsc::lint {
namespace {

std::string verdict_on(const std::string& body, const std::string& after = {},
                       const std::string& callees = {}) {
  return said_of("do i = 1, n\n" + body + "\nend do\n" + after, callees).loops.at(0).substr(3);
}

TEST(Loops, OfTheInputsAreAsTheirCommentsSay) {
  EXPECT_EQ(said_of_example("tests/inputs/diagonal.f90").loops,
            (Lines{"7: flow dependence on a: line 9 writes a(i-j), and in a later iteration line 9 "
                   "reads a(i-j)",
                   "8: !$omp parallel do"}));
  EXPECT_EQ(said_of_example("tests/inputs/scratch.f90").loops.at(0),
            "7: !$omp parallel do private(w)");
  EXPECT_EQ(
      said_of_example("tests/inputs/sticky.f90").loops,
      Lines{"7: flow dependence on t: line 8 writes t, and in a later iteration line 9 reads t"});
  EXPECT_EQ(said_of_example("examples/guarded.f90").loops,
            Lines{"6: !$omp parallel do private(both, inside, again, opposite)"});
}

TEST(Loops, CountAntiAndOutputDependences) {
  EXPECT_EQ(
      verdict_on("a(i) = a(i + 1)"),
      "anti dependence on a: line 4 reads a(i + 1), and in a later iteration line 4 writes a(i)");
  EXPECT_TRUE(verdict_on("a(i / 2) = b(i)").starts_with("output dependence on a"));
  EXPECT_TRUE(verdict_on("k = b(i)\na(k) = 0").starts_with("possible output dependence on a"));
  EXPECT_EQ(verdict_on("k = b(i)\na(i) = b(k)"), "!$omp parallel do private(k)");
  EXPECT_EQ(verdict_on("a(2 * i) = a(2 * i + 1)"), "!$omp parallel do");
}

TEST(Loops, KeepOnlyAnUnconditionalLastValue) {
  EXPECT_EQ(verdict_on("r = a(i)"), "!$omp parallel do lastprivate(r) firstprivate(r)");
  EXPECT_EQ(said_of("do i = 1, 2\nr = a(i)\nend do").loops,
            Lines{"3: !$omp parallel do lastprivate(r)"});
  EXPECT_EQ(verdict_on("do j = 1, n\nb(j) = a(i)\nend do"),
            "!$omp parallel do lastprivate(b) firstprivate(b)");
  EXPECT_TRUE(
      verdict_on("if (a(i) > 0) r = a(i)")
          .ends_with("the caller needs its last value, and the last iteration may not write it"));
  EXPECT_TRUE(verdict_on("do j = 2, n\nb(j) = a(i)\nend do").ends_with("may not write all of it"));
  EXPECT_TRUE(verdict_on("a(i) = 0", "r = i").starts_with("line 6 needs the final value of i"));
}

TEST(Loops, FindReductions) {
  EXPECT_EQ(verdict_on("r = b(i) + r - a(i)"), "!$omp parallel do reduction(+: r)");
  EXPECT_EQ(verdict_on("if (a(i) > 0) m = m + 1"), "!$omp parallel do reduction(+: m)");
  EXPECT_EQ(verdict_on("m = m + 2"), "!$omp parallel do reduction(+: m)");
  EXPECT_EQ(verdict_on("r = min(a(i), r)"), "!$omp parallel do reduction(min: r)");
  EXPECT_EQ(said_of_example("examples/max.f90").loops,
            Lines{"6: !$omp parallel do reduction(max: r)"});
  for (const char* body :
       {"r = a(i) - r", "r = r * a(i) + 1", "r = r + r", "r = r + a(i)\nb(i) = r",
        "r = r + 1\nr = r * 2", "if (r < a(i)) r = b(i)",
        "if (r < a(i)) then\nr = a(i)\nb(i) = 0\nend if"}) {
    EXPECT_TRUE(verdict_on(body).starts_with("flow dependence on r")) << body;
  }
}

TEST(Loops, GiveNoCopiesOfWhatAProcedureReachesByItsName) {
  EXPECT_TRUE(verdict_on("t = a(i)\na(i) = f()", "contains\nfunction f()\nf = t\nend function")
                  .starts_with("anti dependence on t"));
  EXPECT_EQ(verdict_on("t = a(i)\na(i) = f(t)", "contains\nfunction f(u)\nf = u\nend function"),
            "!$omp parallel do private(t)");
  EXPECT_EQ(verdict_on("a(i) = f()", "contains\nfunction f()\nf = i\nend function"),
            "a procedure that it calls may use i, and would not see a thread's copy");
  const std::string loop = "do i = 1, n\nt = a(i)\na(i) = f(t)\nend do";
  EXPECT_EQ(said_of("f(u) = u * u\n" + loop).loops, Lines{"4: !$omp parallel do private(t)"});
  EXPECT_TRUE(said_of("f(u) = u * t\n" + loop).loops.at(0).starts_with("4: anti dependence on t"));
}

TEST(Loops, DoNotNameTheVariablesOfABlockInside) {
  EXPECT_EQ(verdict_on("block\nreal t\nt = a(i)\na(i) = t * t\nend block"), "!$omp parallel do");
  EXPECT_TRUE(verdict_on("block\nreal, save :: t\nt = a(i)\na(i) = t\nend block")
                  .starts_with("anti dependence on t"));
  EXPECT_EQ(said_of("block\nreal t\ndo i = 1, n\nt = a(i)\na(i) = t\nend do\nend block").loops,
            Lines{"5: !$omp parallel do private(t)"});
}

TEST(Loops, WithAnythingUnknownAreNotParallel) {
  EXPECT_EQ(verdict_on("if (a(i) > 0) exit"), "line 4 can leave it early");
  EXPECT_EQ(verdict_on("if (i > m) return"), "line 4 can leave it early");
  EXPECT_EQ(verdict_on("if (a(i) > 0) cycle\na(i) = 0"), "!$omp parallel do");
  EXPECT_EQ(verdict_on("print *, a(i)"), "line 4 does input or output");
  EXPECT_EQ(verdict_on("call s(a(i))"),
            "line 4 calls s, which may have effects beyond its arguments");
  EXPECT_EQ(verdict_on("a(i) = f(b(i))"), "line 4 calls f, which is not known to be pure");
  EXPECT_EQ(verdict_on("call s(a(i))", "", "subroutine s(x)\nx = 2 * x\nend"), "!$omp parallel do");
}

}  // namespace
}  // namespace pmsc::lint
