#include "supercompiler/closed/closed.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "pm/tidy/tidy.hpp"
#include "supercompiler/closed/site.hpp"
#include "tests/supercompiler/closed/closing.hpp"

namespace pmsc::supercompiler {
namespace {

/// The closed form of the last read in a routine with this body.
std::string closed_last_read(const std::string& body, bool through_copies = false) {
  Closing closing(
      "subroutine sample(n, m, row, c, d, a, y)\n"
      "integer :: n, m, i, j, row(99)\n"
      "real :: c(99), d(99, 99), a(99), y, s\n" +
      body + "\nend\n");
  return closing.text(static_cast<int>(pm::reads_of(closing.graph()).size()), through_copies);
}

TEST(ClosedForm, OfMax) {
  EXPECT_EQ(Closing::of_file("examples/max.f90").text(1),
            "last [S2{k} if k >= 1, k <= i - 1, P1(k)] else S1{}");
}

TEST(ClosedForm, OfStickyIncludesTheReadsOwnIteration) {
  EXPECT_EQ(Closing::of_file("tests/inputs/sticky.f90").text(3),
            "last [S1{k} if k >= 1, k <= i, P1(k)] else t_undefined{}");
}

TEST(ClosedForm, OfPathsSearchesOverOneVariable) {
  EXPECT_EQ(Closing::of_file("examples/paths.f90").text(3),
            "last [S1{l, j, i} if l >= 1, l <= k - 1, P1(l, j, i)] else r_in{i, j}");
}

TEST(ClosedForm, OfBubbleInterleavesTwoWrites) {
  EXPECT_EQ(Closing::of_file("examples/bubble.f90").text(2),
            "last [S2{k, j + 1} if k >= i + 1, k <= n, P1(k, j + 1); "
            "S3{k, j} if k >= i + 1, k <= n, P1(k, j)] else a_in{j}");
}

TEST(ClosedForm, StopsAtAnIfThatWritesOnBothBranches) {
  EXPECT_EQ(closed_last_read(R"(
    do i = 1, n
      if (c(i) > 0) then; s = 1; else; s = 2; end if
      do j = 1, n
        if (d(i, j) > 1) s = 3
        y = s
      end do
    end do)"),
            "last [S3{i, k} if k >= 1, k <= j, P2(i, k)] else (P1(i) -> S1{i} : S2{i})");
}

TEST(ClosedForm, KnowsThatEachPassRepeatsTheSameTests) {
  EXPECT_EQ(closed_last_read(R"(
    s = 0
    do i = 1, n
      do j = 1, m
        if (c(j) > 0) s = 1
      end do
    end do
    y = s)"),
            "last [S2{n, k} if n >= 1, k >= 1, k <= m, P1(n, k)] else S1{}");
}

TEST(ClosedForm, ChainsTheSearchesOfLoopsInARow) {
  EXPECT_EQ(closed_last_read(R"(
    s = 0
    do i = 1, n; if (c(i) > 0) s = 1; end do
    do i = 1, m; if (c(i) > 5) s = 2; end do
    y = s)"),
            "last [S3{k} if k >= 1, k <= m, P2(k)] else "
            "last [S2{k} if k >= 1, k <= n, P1(k)] else S1{}");
}

TEST(ClosedForm, DropsAGuardThatTheReadHasToo) {
  EXPECT_EQ(closed_last_read(R"(
    s = 0
    if (c(1) > 0) then
      do i = 1, n; if (a(i) > 0) s = 1; end do
    end if
    if (c(1) > 0) y = s)"),
            "last [S2{k} if k >= 1, k <= n, P2(k)] else S1{}");
}

TEST(ClosedForm, SearchesUpToTheIterationThatLeavesALoop) {
  EXPECT_EQ(closed_last_read(R"(
    s = 0
    do i = 1, n
      if (c(i) < 0) exit
      if (a(i) > 0) s = 1
    end do
    y = s)"),
            "last [S2{k} if k >= 1, V1 >= k + 1, P2(k)] else S1{}");
}

TEST(ClosedForm, TestsARunTimeSubscriptAsAGuard) {
  EXPECT_EQ(closed_last_read("do i = 1, n; a(row(i)) = 1; end do; y = a(m)"),
            "last [S1{k} if k >= 1, k <= n, V1(k) = m] else a_in{m}");
}

TEST(ClosedForm, FollowsCopiesBehindASearch) {
  EXPECT_EQ(closed_last_read("s = 0; do i = 1, n; if (c(i) > 0) s = a(i + 1); end do; y = s", true),
            "last [a_in{k + 1} if k >= 1, k <= n, P1(k)] else S1{}");
}

TEST(ClosedForm, SearchesEachWayThatAStepMayCount) {
  EXPECT_EQ(closed_last_read("s = 0; do i = 1, n, m; if (c(i) > 0) s = 1; end do; y = s"),
            "last [S2{k} if m <= -1, k >= n, k <= 1, modulo(-k + 1, -m) = 0, P1(k)] else "
            "last [S2{k} if m >= 1, k >= 1, k <= n, modulo(k - 1, m) = 0, P1(k)] else S1{}");
}

TEST(ClosedForm, SaysWhyThereIsNone) {
  EXPECT_EQ(
      closed_last_read("s = 0; do i = 1, n, row(1); do j = 1, n, row(2); do k = 1, n, row(3)\n"
                       "do l = 1, n, row(4); if (c(i + j + k + l) > 0) s = 1\n"
                       "end do; end do; end do; end do; y = s"),
      "no closed form: too many loops around S2 have a step of unknown sign");
  EXPECT_TRUE(Closing::of_file("examples/bubble.f90").text(1, true).starts_with("no closed form"));
}

TEST(ClosedForm, GrowsLinearlyWithNestedTestsInARow) {
  std::string body = "s = 0\n";
  for (int k = 1; k <= 40; ++k) {
    body += fmt::format("if (c({0}) > 0) then; if (a({0}) > 0) s = {0}; end if\n", k);
  }
  Closing closing("subroutine sample(c, a, y)\nreal :: c(99), a(99)\n" + body + "y = s\nend\n");
  const Answer answer = closing.answer(static_cast<int>(pm::reads_of(closing.graph()).size()));
  // Two tests and a leaf for each write, which a reader sees as one case.
  EXPECT_LE(pm::vertices(answer.tree).size(), (3U * 40) + 1);
  EXPECT_EQ(
      pm::cases(closing.graph().forest, answer.tree, pm::everywhere(closing.graph().forest)).size(),
      41U);
}

TEST(ClosedForm, ASecondInstanceSharesNoLocalWithTheDeepestNest) {
  constexpr int depth = 6;
  std::string body = "x = c(i1, i2, i3, i4, i5, i6)\nif (x > 0) s = 1\nif (x > 1) s = 2\n";
  for (int k = depth; k >= 1; --k) body = fmt::format("do i{} = 1, n\n{}end do\n", k, body);
  Closing closing("subroutine sample(n, c, y)\nreal :: c(n, n, n, n, n, n)\n" + body +
                  "y = s\nend\n");
  pm::Graph& graph = closing.graph();
  const Answer answer = closing.answer(static_cast<int>(pm::reads_of(graph).size()));
  // The two writes interleave, and each instance of them may be the last.
  ASSERT_EQ(answer.searches.size(), 1U);
  ASSERT_EQ(answer.searches[0].candidates.size(), 2U);
  EXPECT_EQ(answer.searches[0].vars.size(), std::size_t{depth});

  // A real nest of thousands of loops takes gigabytes, so this one is only declared.
  for (const int deepest : {depth - 1, 5000}) {
    graph.loops.push_back({.depth = deepest});
    EXPECT_GT(reading_of(graph, answer.question, pm::everywhere(graph.forest)).first_spare_local,
              deepest);
  }
}

TEST(ClosedForm, AsksForABoundOnlyWhereTheRunComputedIt) {
  Closing closing(R"(subroutine sparse(n, row, c, v, y)
    integer :: n, i, j, row(99)
    real :: c(99), v(99), y
    do i = 1, n
      if (c(i) > 0) then
        do j = 1, row(i)
          if (v(i + j) > y) y = 1
        end do
      end if
    end do
    v(1) = y
  end)");
  const pm::Graph& graph = closing.graph();
  std::vector<std::string> asked;
  const pm::Oracle oracle = [&](pm::NodeId node, pm::PointView at) -> std::int64_t {
    const std::string name = pm::name_of(graph, node);
    asked.push_back(fmt::format("{}({})", name, fmt::join(at, ",")));
    if (name == "V1") return 2;
    return (name == "P1" ? at[0] == 2 : at[1] == 1) ? 1 : 0;
  };
  const std::array<std::int64_t, 1> n{3};
  const pm::Instance source = evaluate(closing.answer(5), {.parameters = n, .oracle = &oracle});
  EXPECT_EQ(source.at, (pm::Point{2, 1}));
  std::erase(asked, "V1(2)");
  EXPECT_EQ(asked, (std::vector<std::string>{"P1(3)", "P1(2)", "P2(2,2)", "P2(2,1)"}));
}

}  // namespace
}  // namespace pmsc::supercompiler
