#include <fmt/format.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <string>

#include "core/files.hpp"
#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

/// What `source QUERY` says about a subroutine with these statements.
std::string answer_for(const std::string& query, const std::string& body,
                       std::vector<std::string> options = {}) {
  options.insert(options.begin(), {"source", query, "--free-form"});
  const Session session =
      invoke(options, "subroutine s(n, m, a, x)\nreal a(*), x(*)\n" + body + "\nend\n");
  return session.out + session.err;
}

std::string answer_in(const std::string& file, const std::string& query,
                      std::vector<std::string> options = {}) {
  options.insert(options.begin(), {"source", query, file});
  const Session session = invoke(options);
  return session.out + session.err;
}

TEST(Source, MaxReadsLikeAWhiteboard) {
  EXPECT_EQ(answer_in("examples/max.f90", "R1(i)"), R"(R1(i): r at max.f90:7, for 1 <= i <= n

  S2(k)  for the last k with 1 <= k < i and P1(k)
  S1     if there is none

  S1     line 5   r = 0d0
  P1(i)  line 7   r < x(i)
  S2(i)  line 8   r = x(i)
)");
}

TEST(Source, AChainOfChecksReadsAsItIsWritten) {
  const std::string checks =
      "t = 0\nif (x(1) > 0 .and. x(2) > 0) then\nt = 1\nelse if (m < 0) then\nt = 2\n"
      "else if (x(3) > 0 .and. x(4) > 0) then\nt = 3\nelse if (n < max(1, m)) then\nt = 4\n"
      "else if (x(5) > 0 .or. x(6) > 0) then\nt = 5\nend if\na(1) = t";
  EXPECT_TRUE(contains(answer_for("t", checks), R"(
  S2  if P1 and P2
  S3  if m < 0
  S4  if P3 and P4
  S5  if n < m or n <= 0
  S6  if P5 or P6
  S1  otherwise
)"));
}

TEST(Source, ALongChainOfChecksHasALineForEach) {
  std::string chain = "if (x(1) > 0) then\nt = 0\n";
  for (int k = 1; k <= 70; ++k)
    chain += fmt::format("else if (x(1) > {0} .and. n > {0}) then\nt = {0}\n", k);
  EXPECT_TRUE(contains(answer_for("t", chain + "end if\na(1) = t"),
                       "  S40        if n > 39 and P40\n  S41 "));
}

TEST(Source, AGuardOfAllTheCandidatesIsStatedOnce) {
  const std::string answer = answer_for(
      "a(1)@end",
      "if (x(1) > 0) return\ndo i = 1, n\nif (x(i) > 1) a(1) = 1\nif (x(i) > 2) a(1) = 2\nend do");
  EXPECT_TRUE(contains(answer, "for 1 <= k <= n and P2(k)\n"));
  EXPECT_TRUE(contains(answer, "if not P1:\n"));
}

TEST(Source, TheRangeOfAWhileLoopIsPlain) {
  EXPECT_TRUE(
      contains(answer_for("x(k)", "k = 1\ndo while (k <= n)\na(k) = x(k)\nk = k + 2\nend do"),
               "for iter >= 1, 2*iter <= n + 1\n"));
}

TEST(Source, AnIterationMayBeNumbersSymbolsOrExpressions) {
  const std::string file = "tests/inputs/diagonal.f90";
  EXPECT_TRUE(contains(answer_in(file, "R1(4,2)"), "reached if n > 3\n\n  S1(3, 1)\n"));
  EXPECT_TRUE(contains(answer_in(file, "r1( I, 1 )"), "\n  a(i - 1) on entry\n"));
  EXPECT_TRUE(contains(answer_in(file, "R1(n,p+1)"), "S1(n - 1, p)"));
  EXPECT_TRUE(contains(answer_in(file, "R1(n,n)", {"--set", "n=3"}), "\n  S1(2, 2)\n"));
  EXPECT_TRUE(contains(answer_in(file, "R1(0,1)"), "this instance never runs"));
  EXPECT_TRUE(refuses({"source", file, "R1(i)"}, "Ask for R1(i,j)."));
  EXPECT_TRUE(refuses({"source", file, "R1(i*j,1)"}, "'i*j' of the query is not an affine"));
}

TEST(Source, AReferenceMeansItsReadsOrElseTheCellOnReturn) {
  const std::string reads = answer_in("examples/bubble.f90", "A( J - 1 )");
  EXPECT_TRUE(contains(reads, "R1(i, j): a(j-1) at bubble.f90:7, for 1 <= j <= i <= n\n"));
  EXPECT_TRUE(contains(reads, "R3(i, j): a(j-1) at bubble.f90:8"));
  EXPECT_FALSE(contains(reads, "R2("));
  EXPECT_TRUE(contains(answer_in("examples/bubble.f90", "a"), "R4(i, j): a(j)"));
  EXPECT_TRUE(contains(answer_in("examples/bubble.f90", "a(k)"), "so this is that cell on return"));
  EXPECT_TRUE(contains(answer_for("t", "t = 1"), "Nothing reads 't', so this is its value"));
}

TEST(Source, ACellCanBeAskedForAtAnyLine) {
  const std::string body = "a(1) = 0\ndo i = 2, n\na(i) = 1\nend do";
  EXPECT_TRUE(contains(answer_for("a(1)@3", body), "\n  a(1) on entry\n"));
  EXPECT_TRUE(contains(answer_for("a(k)@5", body), "if 2 <= k < i\n"));
  EXPECT_TRUE(contains(answer_for("a(k)@END", body), "if 2 <= k <= n\n"));
  EXPECT_TRUE(contains(answer_for("a(k)@99", body), "Its lines are 1 to 7."));
}

TEST(Source, TheProgramsNameWinsOverAnId) {
  const std::string body = "r1 = x(1)\na(1) = r1";
  EXPECT_TRUE(answer_for("R1", body).starts_with("R2: r1 at"));
  EXPECT_TRUE(answer_for("%R1", body).starts_with("R1: x(1) at"));
}

TEST(Source, AQueryThatMatchesNothingSuggestsTheNearestReads) {
  const std::string file = "examples/bubble.f90";
  EXPECT_TRUE(refuses({"source", file, "b(j)"}, "The nearest reads: a(j) (R2, line 7)"));
  EXPECT_TRUE(refuses({"source", file, "R6"}, "The nearest reads: z (R5, line 10)"));
  EXPECT_TRUE(refuses({"source", file, "a(i,j)"}, "'a' has rank 1"));
  EXPECT_TRUE(refuses({"source", file, "S2(i,j)"}, "pmsc uses"));
  for (const char* query : {"a(", "a(j))", "a(,)", "a@", "a@0", "(j)", ""}) {
    EXPECT_TRUE(refuses({"source", file, query}, "cannot read the query")) << query;
  }
}

TEST(Source, AQueryNeedsToMatchInOnlyOneRoutine) {
  const Session session =
      invoke({"source", "z"}, "subroutine p(x, y)\ny = x\nend\nsubroutine q(z, w)\nw = z\nend\n");
  EXPECT_EQ(session.status, 0);
  EXPECT_TRUE(session.out.starts_with("== q ==\n"));
}

TEST(Source, WithDataOneInstanceHasOneSource) {
  const auto ask = [](const char* query, const char* format = "text") {
    return invoke({"source", query, "examples/max.f90", "--data", "-", "--format", format},
                  R"({"n": 4, "x": [4, 9, 2, 7], "r": 0})")
        .out;
  };
  EXPECT_TRUE(contains(ask("R1(n)"), "in this run\n\n  S2(2)\n"));
  EXPECT_TRUE(contains(ask("r@end"), "\n  S2(2)\n"));
  EXPECT_TRUE(contains(ask("R3(3)"), "does not run with these data"));
  EXPECT_TRUE(contains(ask("R1(5)"), "no source"));
  EXPECT_TRUE(contains(ask("R1"), "for 1 <= i <= 4"));
  EXPECT_EQ(nlohmann::json::parse(ask("R1(4)", "json"))["results"][0]["source"],
            nlohmann::json::parse(R"({"kind": "write", "id": "S2", "line": 8, "at": [2]})"));
}

TEST(Source, RandomDataMeetsWhatIsAssumed) {
  const std::string text =
      answer_in("examples/max.f90", "R1(n)", {"--assume", "n == 4", "--seed", "1"});
  EXPECT_TRUE(contains(text, "R1(4): r at max.f90:7, in this run\n"));
}

TEST(Source, ThroughCopiesFindsWhereASortedElementCameFrom) {
  const Session session =
      invoke({"source", "a(2)@end", "examples/bubble.f90", "--through-copies", "--data", "-"},
             R"({"n": 2, "a": [5, 9, 1]})");
  EXPECT_TRUE(contains(session.out, "\n  a(1) on entry\n"));
}

TEST(Source, AModelFileAnswersAsItsFortranDoes) {
  const core::TemporaryFolder folder;
  const std::string model = folder.path() / "bubble.pm";
  ASSERT_EQ(invoke({"graph", "examples/bubble.f90", "-o", model}).status, 0);
  for (const char* query : {"a(j)", "R1(n,1)", "a(k)@end"}) {
    EXPECT_EQ(answer_in(model, query), answer_in("examples/bubble.f90", query));
  }
  EXPECT_EQ(invoke({"run", model, "--set", "n=4"}).out,
            invoke({"run", "examples/bubble.f90", "--set", "n=4"}).out);
  EXPECT_TRUE(refuses({"source", model, "a(k)@8"}, "Give the Fortran file"));
}

TEST(Source, ATreeSaysWhetherItIsComplete) {
  EXPECT_TRUE(contains(answer_in("examples/max.f90", "R1", {"--form", "tree", "--depth", "1"}),
                       "cut at B1(i - 2)"));
  EXPECT_TRUE(contains(answer_in("examples/max.f90", "R1", {"--form", "tree"}), "not complete"));
  EXPECT_TRUE(contains(answer_in("examples/max.f90", "R1(3)", {"--form", "tree"}),
                       "The tree is complete."));
}

TEST(Source, ArgumentChecksAreSaidOnce) {
  const std::string text = answer_for(
      "a(i-1)", "if (m < 1) return\nif (m == 1) return\ndo i = 2, n\na(i) = a(i-1)\nend do");
  EXPECT_TRUE(contains(text, "for 2 <= i <= n\n  reached if m > 1\n"));
  EXPECT_EQ(text.find("m >"), text.rfind("m >"));
}

TEST(Source, ALoopThatIsLeftEarlyEndsAtItsRunTimeInteger) {
  EXPECT_TRUE(contains(answer_for("x(i)", "do i = 1, n\nif (x(i) > 0) exit\nend do"),
                       "for 1 <= i <= min(n, V1)\n"));
}

TEST(Source, ASearchDownwardsSaysSmallest) {
  EXPECT_TRUE(contains(answer_for("a(1)@end", "do i = n, 1, -1\nif (x(i) > 0) a(1) = 0\nend do"),
                       "for the smallest k with 1 <= k <= n and P1(k)"));
  EXPECT_TRUE(contains(answer_in("examples/bubble.f90", "R2"), "where k counts down"));
}

TEST(Source, TwoCasesThatChooseTheLesserAreAMinimum) {
  const std::string text = answer_for("a(1)@end", "do i = 1, min(n, m)\na(1) = x(i)\nend do",
                                      {"--assume", "n >= 1 .and. m >= 1"});
  EXPECT_TRUE(contains(text, "  S1(min(n, m))\n") || contains(text, "  S1(min(m, n))\n")) << text;
}

TEST(Source, NotesSayWhatAnAnswerRestsOn) {
  EXPECT_TRUE(contains(answer_for("a(1)", "call fill(a)\nx(1) = a(1)"),
                       "rests on what calls to fill write"));
  EXPECT_TRUE(contains(answer_for("t", "t = 0\nx(1) = f(t)\nx(2) = t"), "assumes that f is pure"));
  EXPECT_TRUE(contains(answer_for("a(1)@end", "t = f(a)"), "assumes that f is pure"));
  EXPECT_TRUE(contains(answer_for("a(1)@end", "call g(a(1), t)\nend\nsubroutine g(u, v)\nv = f(u)",
                                  {"--routine", "s"}),
                       "assumes that each function behind g is pure"));
  EXPECT_TRUE(contains(answer_for("a(n)", "n = n + 1\nx(1) = a(n)"), "n is its value on entry"));
  EXPECT_TRUE(contains(answer_for("a(k)@end", "do i = 1, n\na(2*i) = 0\nend do"), "/ rounds down"));
  EXPECT_FALSE(contains(answer_in("examples/max.f90", "r"), "This"));
}

TEST(Source, OnlyTheFunctionsThatAreGivenAVariableMustBePure) {
  const std::string body = "t = h(x(1))\nu = g(a) + f(a)";
  EXPECT_TRUE(contains(answer_for("a(1)@end", body), "This assumes that f and g are pure.\n"));
  EXPECT_TRUE(contains(answer_for("x(1)@end", body), "This assumes that h is pure.\n"));
}

TEST(Source, ArgumentsThatAreWrittenShareOneNote) {
  EXPECT_TRUE(contains(answer_for("a(n+m)", "n = n + 1\nm = m + 1\nx(1) = a(n+m)"),
                       "n and m are their values on entry.\n"));
}

TEST(Source, AnArrayThatIsPassedIsExplained) {
  const std::string text = answer_for("a(3)", "call swap(a(1), a(2))\ncall show(a(3))");
  EXPECT_TRUE(contains(text, "swap writes a at this cell, through argument 1\n"));
  EXPECT_TRUE(contains(text, "(it writes a), through argument 2\n"));
  EXPECT_TRUE(contains(text, "Any cell a(q) may be read here"));
}

TEST(Source, WhatTheWaysToACaseShareIsSaidOnce) {
  const std::string body =
      "t = 0\nif (x(1) > 0 .and. x(2) > 0) then\nt = 1\nelse if (m < 0) then\nt = 2\n"
      "else if (n < 0) then\nt = 3\nend if";
  EXPECT_TRUE(contains(answer_for("t@end", body), "if m < 0 and (not P1 or not P2)\n"));
}

TEST(Source, ASharedTreeIsNeverWrittenOut) {
  constexpr int pairs = 30;
  std::string body = "t = 0\n";
  for (int k = 1; k <= pairs; ++k)
    body += fmt::format("if (x({0}) > 0) then\nif (a({0}) > 0) t = {0}\nend if\n", k);
  for (const char* format : {"text", "json", "dot"}) {
    for (const char* form : {"closed", "folded", "tree"}) {
      const std::string text =
          answer_for("t", body + "x(1) = t", {"--format", format, "--form", form, "--depth", "99"});
      EXPECT_TRUE(contains(text, "S31")) << format << ' ' << form;
      EXPECT_LT(text.size(), 100'000U) << format << ' ' << form;
    }
  }
}

TEST(Source, PicturesDrawTestsAsThePaperDoes) {
  const std::string dot =
      answer_in("examples/max.f90", "R1", {"--form", "folded", "--format", "dot"});
  EXPECT_TRUE(contains(dot, "label=\" yes \", style=dotted"));
  EXPECT_TRUE(contains(dot, "label=\" no: F1(k - 1) \", style=dashed"));
  EXPECT_TRUE(contains(invoke({"source", "examples/bubble.f90", "--format", "svg"}).out, "</svg>"));
}

}  // namespace
}  // namespace pmsc::cli
