#include "tests/pm/lower/shape.hpp"

namespace pmsc::pm::lowering {
namespace {

TEST(LowerScalars, TemporariesAreReplacedByTheirValues) {
  EXPECT_EQ(shape("k = n - 1; j = 2*k + m; a(j) = a(k)"), "S1 S2<k> S3[2*n + m - 2]<k a[n - 1] j>");
}

TEST(LowerScalars, DivisionTruncatesUnlessTheSignIsKnown) {
  EXPECT_EQ(shape("a(n/2) = 0; do i = 1, n; a(i/2) = a(mod(i, 3)); end do"),
            "S1(n >= 0 -> [floor(n/2)] : [n - floor(n/2)]) do i >= 1 and i <= n "
            "{S2[floor(i/2)]<a[i - 3*floor(i/3)]>}");
}

TEST(LowerScalars, PiecewiseIntrinsics) {
  EXPECT_EQ(shape("a(abs(n)) = a(modulo(n, 3)) + a(sign(2, m)) + a(merge(n, m, n > 0))"),
            "S1(n >= 0 -> [n] : [-n])<a[n - 3*floor(n/3)] a(m >= 0 -> [2] : [-2]) a(n >= 1 -> [n]"
            " : [m])>");
}

TEST(LowerScalars, AnAffineTestChoosesAmongValues) {
  EXPECT_EQ(shape("k = 1; if (n > 3) k = n; a(k) = 0"),
            "S1 if n >= 4 {S2} S3(n >= 4 -> [n] : [1])<k>");
}

TEST(LowerScalars, APredicateMakesARunTimeInteger) {
  EXPECT_EQ(shape("k = 1\n"
                  "if (x > 0) k = n\n"
                  "a(k) = a(k + 1)"),
            "S1 P1<x> if P1 {S2} V1='k'@4 S3[V1]<k a[V1 + 1] k>");
}

TEST(LowerScalars, OnlyRunTimeIntegersThatSubscriptsNeedSurvive) {
  EXPECT_EQ(shape("k = p(1); j = p(2)*n; if (j > 0) a(k) = j"),
            "V1='p(1)'@2 S1<p[1]> S2<p[2]> P1<j> if P1 {S3[V1]<j k>}");
}

TEST(LowerScalars, OneExpressionIsOneIntegerUntilItsOperandsChange) {
  EXPECT_EQ(shape("x = a(p(n)); a(p(n)) = y\n"
                  "p(1) = 2; a(p(n)) = x"),
            "V1='p(n)'@2 S1<p[n] a[V1]> S2[V1]<y p[n]> S3[1] V2='p(n)'@3 S4[V2]<x p[n]>");
}

TEST(LowerScalars, AnIntegerDefinedBeforeALoopIsInvariantInIt) {
  EXPECT_EQ(shape("k = n*m\n"
                  "do i = 1, n; a(k + i) = 0; end do"),
            "V1='n*m'@2 S1 do i >= 1 and i <= n {S2[i + V1]<k>}");
}

TEST(LowerScalars, AnIntegerDefinedInABranchIsNotUsedAfterIt) {
  EXPECT_EQ(shape("k = 1; if (n > 0) k = p(1)\n"
                  "a(k) = 0"),
            "S1 if n >= 1 {S2<p[1]>} V1='k'@3 S3[V1]<k>");
}

TEST(LowerScalars, ALogicalThatHoldsAnAffineConditionStaysAffine) {
  EXPECT_EQ(shape("logical few; few = n < 3; if (few) x = 0; if (c) x = 1"),
            "S1 U1<few> if n <= 2 {S2} P1<c> if P1 {S3}");
}

TEST(LowerScalars, ConstantData) { EXPECT_EQ(shape("integer k; data k /3/; a(k) = 0"), "S1[3]"); }

TEST(LowerScalars, SettingsMakeProductsAffine) {
  EXPECT_EQ(shape("do i = 1, n; a(i*m + 2**m) = 0; end do", {.settings = {{"m", 3}}}),
            "do i >= 1 and i <= n {S1[3*i + 8]}");
}

TEST(LowerScalars, InductionVariable) {
  EXPECT_EQ(shape("k = 1; do i = 1, n; a(k) = 0; k = k + 2; end do; a(k) = 1"),
            "S1 do i >= 1 and i <= n {S2[2*i - 1]<k> S3<k>} S4(n >= 1 -> [2*n + 1] : [1])<k>");
}

TEST(LowerScalars, InductionThroughAnInnerLoopOfConstantLength) {
  EXPECT_EQ(shape("k = 0; do i = 1, n; do j = 1, 3; k = k + 1; a(k) = 0; end do; end do"),
            "S1 do i >= 1 and i <= n {do j >= 1 and j <= 3 {S2<k> S3[3*i + j - 3]<k>}}");
}

TEST(LowerScalars, InductionInALoopWithAStride) {
  EXPECT_EQ(shape("k = 0; do i = n, 1, -2; k = k + 3; a(k) = 0; end do"),
            "S1 do i >= 1 and i <= n by -2 {S2<k> S3[n + floor((n + i)/2) - 2*i + 3]<k>}");
}

TEST(LowerScalars, AValueLeftByThePreviousIteration) {
  EXPECT_EQ(shape("k = n; do i = 1, n; a(i) = a(k); k = i; end do"),
            "S1 do i >= 1 and i <= n {S2[i]<k a(i = 1 -> [n] : [i - 1])> S3}");
}

TEST(LowerScalars, AnIncrementThatMayBeSkippedIsNoInduction) {
  EXPECT_EQ(shape("k = 1; do i = 1, n\n"
                  "if (a(i) > 0) cycle; a(k) = 0; k = k + 1; end do"),
            "S1 do i >= 1 and i <= n {V1='k'@3 P1<a[i]> if P1(i) {} else {S2[V1(i)]<k> S3<k>}}");
}

TEST(LowerScalars, ATriangularIncrementIsNoInduction) {
  EXPECT_EQ(shape("k = 1; do i = 1, n\n"
                  "a(k) = 0; k = k + i; end do"),
            "S1 do i >= 1 and i <= n {V1='k'@3 S2[V1(i)]<k> S3<k>}");
}

}  // namespace
}  // namespace pmsc::pm::lowering
