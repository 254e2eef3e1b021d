#include "tests/pm/lower/shape.hpp"
#include "tests/support/parsed.hpp"

namespace pmsc::pm::lowering {
namespace {

TEST(LowerLoops, MinAndMaxInBoundsAreConjunctions) {
  EXPECT_EQ(
      shape("do j = 1, n; k = max(1, j - m); do i = k, min(n, j + m); a(i) = 0; end do; end do"),
      "do j >= 1 and j <= n {S1 U1<k> do i >= 1 and i >= j - m and i <= m + j and i <= n "
      "{S2[i]}}");
}

TEST(LowerLoops, CycleIsOnlyAGuard) {
  EXPECT_EQ(shape("do i = 1, n; if (a(i) > 0) cycle; a(i) = 0; end do"),
            "do i >= 1 and i <= n {P1<a[i]> if P1(i) {} else {S1[i]}}");
}

TEST(LowerLoops, ExitNeedsATripValue) {
  EXPECT_EQ(shape("do i = 1, n; if (a(i) > 0) exit; end do; x = a(i)"),
            "do i >= 1 and i <= n until V1 {P1<a[i]> if P1(i) {} else {next}} S1 S2<i a[V1]>");
}

TEST(LowerLoops, ReturnFromALoopGuardsWhatFollows) {
  EXPECT_EQ(shape("do i = 1, n; if (a(i) > 0) return; if (a(i) < x) exit; end do; x = 0"),
            "do i >= 1 and i <= n until V1 {P1<a[i]> if P1(i) {} else {P2<a[i] x> if P2(i) {} "
            "else {next}}} J1=V1 <= n and P1(V1) if J1 {} else {S1}");
}

TEST(LowerLoops, ReturnFromTwoLoops) {
  EXPECT_EQ(shape("do j = 1, m; do i = 1, n; if (a(i) > x) return; end do; x = y; end do; y = 0"),
            "do j >= 1 and j <= m until V1 {do i >= 1 and i <= n until V2 {P1<a[i] x> if P1(j, i)"
            " {} else {next}} if V2(j) <= n {} else {S1<y> next}} if V1 <= m {} else {S2}");
}

TEST(LowerLoops, AFlagSetOnExitIsATestOfTheTripValue) {
  EXPECT_EQ(shape("logical found; found = .false.; do i = 1, n; if (a(i) > 0) then; found = "
                  ".true.; exit; end if; end do\n"
                  "if (found) x = 1"),
            "S1 do i >= 1 and i <= n until V1 {P1<a[i]> if P1(i) {S2} else {next}} "
            "U1<found> if V1 <= n {S3}");
}

TEST(LowerLoops, NextAfterJumpsInsideTheBody) {
  EXPECT_EQ(shape("do i = 1, n; if (a(i) > 0) goto 10; if (c .or. x > 0) y = 1; exit\n"
                  "10 x = y; end do"),
            "do i >= 1 and i <= n until V1 {P1<a[i]> if P1(i) {S2<y> next} else {P2<c> if P2(i) "
            "{} else {P3<x>} J1=(P2(i) or P3(i)) if J1(i) {S1}}}");
}

TEST(LowerLoops, AnAffineExitTightensTheBounds) {
  EXPECT_EQ(shape("do i = 1, n; if (i == m) exit; a(i) = 0; end do; x = a(i)",
                  {.assumptions = support::parsed({"m >= 1", "n >= 0"})}),
            "do i >= 1 and i <= n and i <= m {if i = m {} else {S2[i]}} S1 S3<i a(m <= n + 1 -> "
            "[m] : [n + 1])>");
}

TEST(LowerLoops, AnAffineWhileIsACountedLoop) {
  EXPECT_EQ(shape("k = 1; do while (k <= n); a(k) = 1; k = k + 2; end do",
                  {.assumptions = support::parsed({"n >= 0"})}),
            "S1 do iter >= 1 and 2*iter <= n + 3 {U1<k> if 2*iter <= n + 1 {S2[2*iter - 1]<k> "
            "S3<k>}}");
}

TEST(LowerLoops, AWhileThatMayNeverEndHasATripValue) {
  EXPECT_EQ(shape("k = 0; do while (k /= n); k = k + 1; end do; a(k) = 0"),
            "S1 do iter >= 1 until V1 {U1<k> if iter /= n + 1 {S2<k> next}} S3[V1 - 1]<k>");
}

TEST(LowerLoops, ABackwardJump) {
  EXPECT_EQ(shape("k = 0\n"
                  "10 k = k + 1; x = x + a(k); if (x < 1) goto 10; a(k) = x"),
            "S1 do iter >= 1 until V1 {S2<k> S3<x k a[iter]> P1<x> if P1(iter) {next}} S4[V1]<x "
            "k>");
}

TEST(LowerLoops, AStepThatIsNotAConstant) {
  EXPECT_EQ(shape("do i = 1, n, m; a(i) = a(i - 1); end do"),
            "do (m <= 0 ? m <= -1 and i >= n and i <= 1 : i >= 1 and i <= n) by m until V1 "
            "{S1[i]<a[i - 1]> next}");
}

TEST(LowerLoops, ABoundFromData) {
  EXPECT_EQ(shape("do i = 1, p(1); x = x + a(i); end do"),
            "V1='p(1)'@2 U1<p[1]> do i >= 1 and V1 >= i {S1<x a[i]>}");
}

TEST(LowerLoops, ALengthThatAPredicatePicksIsAGuard) {
  EXPECT_EQ(shape("k = n; if (c) k = m; do i = 1, k; a(i) = 0; end do"),
            "S1 P1<c> if P1 {S2} U1<k> do i >= 1 and (i <= n or i <= m) {J1=(not P1 ? i <= n : i "
            "<= m) if J1(i) {S3[i]}}");
}

TEST(LowerLoops, NextNeedsAGuardOfItsOwnWhereOtherCodeFollowsItsBranch) {
  const std::string listed = shape(
      "do i = 1, n; if (c) then; if (x > 0) goto 10; end if; y = 1; exit\n"
      "10 x = y; end do");
  EXPECT_TRUE(listed.ends_with("J2=P1(i) and P2(i) if J2(i) {next}}")) << listed;
}

TEST(LowerLoops, ALogicalThatFlipsIsAPredicate) {
  EXPECT_EQ(
      shape("logical odd; odd = .true.; do i = 1, n; if (odd) x = y; odd = .not. odd; end do"),
      "S1 do i >= 1 and i <= n {P1<odd> if P1(i) {S2<y>} S3<odd>}");
}

TEST(LowerLoops, ALoopThatNeverEnds) {
  EXPECT_EQ(listing(*lowered(routine_of("do; x = x + 1; end do"))),
            "do iter >= 1 until V1 {S1<x> next}");
}

TEST(LowerLoops, AStepSetToZeroHasNoIterations) {
  const std::string source = routine_of("do i = 1, n, m; a(i) = 0; end do");
  EXPECT_EQ(listing(*lowered(source, {.settings = {{"m", 0}}})), "do false {S1[i]}");
}

TEST(LowerLoops, NamesOfLoopsDifferFromThoseOfParameters) {
  const auto program =
      lowered(routine_of("a(m) = 0; do m = 1, n; end do; iter = 0; do while (c); end do"));
  EXPECT_EQ(program->graph.loops.at(0).variable, "m_");
  EXPECT_EQ(program->graph.loops.at(1).variable, "iter_");
}

}  // namespace
}  // namespace pmsc::pm::lowering
