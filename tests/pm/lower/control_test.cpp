#include <algorithm>

#include "core/budget.hpp"
#include "tests/pm/lower/shape.hpp"

namespace pmsc::pm::lowering {
namespace {

TEST(LowerControl, TheAffinePartOfAConditionStaysAffine) {
  EXPECT_EQ(shape("do i = 1, n; if (i > 1 .and. a(i) > 0) x = 1; end do"),
            "do i >= 1 and i <= n {if i >= 2 {P1<a[i]> if P1(i) {S1}}}");
}

TEST(LowerControl, ADisjunctionOfPredicatesIsAJoin) {
  EXPECT_EQ(shape("if (x > 0 .or. .not. y > 0) x = 2"),
            "P1<x> if P1 {} else {P2<y>} J1=(P1 or not P2) if J1 {S1}");
}

TEST(LowerControl, AnAffineDisjunctionIsNot) {
  EXPECT_EQ(shape("if (n == 1 .or. m == 1) x = 2"), "if (n = 1 or m = 1) {S1}");
}

TEST(LowerControl, BothBranchesOfACompoundConditionAreOneIf) {
  EXPECT_EQ(shape("if (x > 0 .and. y > 0) then; x = 3; else; x = 4; end if"),
            "P1<x> if P1 {P2<y>} J1=P1 and P2 if J1 {S1} else {S2}");
}

TEST(LowerControl, WhatFollowsAReturnIsItsElse) {
  EXPECT_EQ(shape("if (n < 1 .or. x > 0) return; y = 1; if (c) return; y = 2"),
            "if n <= 0 {} else {P1<x> if P1 {} else {S1 P2<c> if P2 {} else {S2}}}");
}

TEST(LowerControl, ArgumentChecksBecomeTheDomain) {
  EXPECT_EQ(shape("k = 0; if (n < 0) then; k = 1; else if (m < max(1, n)) then; k = 2; end if\n"
                  "if (k /= 0) return; a(k + mod(n, 4)) = 0"),
            "S1 if n <= -1 {S2} else {if (m <= n - 1 or m <= 0) {S3}} U1<k> if (n <= -1 or (m <= "
            "n - 1 or m <= 0)) {} else {S4[n - 4*floor(n/4)]<k>}");
}

TEST(LowerControl, JumpsThatCrossMeetAtAJoin) {
  EXPECT_EQ(shape("if (x > 0) goto 20; y = 1; if (y > x) goto 30; y = 2; goto 40\n"
                  "20 y = 3\n"
                  "30 y = y + 4\n"
                  "40 x = y"),
            "P1<x> if P1 {S3} else {S1 P2<y x> if P2 {} else {S2}} J1=(P1 or P2) if J1 {S4<y>} "
            "S5<y>");
}

TEST(LowerControl, DeadCodeKeepsItsReadsAndWrites) {
  EXPECT_EQ(shape("x = 1; return; a(p(n)) = y; if (c) x = 2"),
            "S1 if false {S2[0]<y p[n]> P1<c> S3}");
}

TEST(LowerControl, WhatFollowsALoopWithNoExitIsDead) {
  for (const std::string head : {"do", "do while (n < n + 1)"}) {
    const std::string listed = shape(head + "; x = x + 1; end do; y = x");
    EXPECT_TRUE(listed.ends_with("if false {S2<x>}")) << listed;
  }
}

TEST(LowerControl, ARealComparisonIsNeverFolded) {
  EXPECT_EQ(shape("if (real(n) > 2.0) x = 1", {.settings = {{"n", 1}}}), "P1 if P1 {S1}");
}

TEST(LowerControl, ACallMayWriteEachCell) {
  EXPECT_EQ(shape("k = 1; call other(a(n), k, x + 1)\n"
                  "x = a(k)"),
            "S1 all q {U1<a[q]>} U2<k x> all q {P1 if P1(q) {S2[q]}} P2 if P2 {S3} V1='k'@3 S4<k "
            "a[V1]>");
}

TEST(LowerControl, LongAndDeepProgramsNeedNoJoins) {
  constexpr int count = 1000;
  std::string row;
  std::string nest;
  for (int i = 0; i < count; ++i) {
    row += "if (x > 0) a(1) = x; if (y > x) return\n";
    nest += i % 2 == 0 ? "if (x > 0) then\n" : "if (c) then; k = 1\n";
  }
  for (int i = 0; i < count; ++i) nest += "end if; y = x\n";
  core::run_on_deep_stack([&] {
    for (const std::string& statements : {row, nest}) {
      const auto program = lowered(routine_of(statements));
      EXPECT_EQ(std::ranges::count(program->graph.nodes, NodeKind::join, &Node::kind), 0);
    }
  });
}

}  // namespace
}  // namespace pmsc::pm::lowering
