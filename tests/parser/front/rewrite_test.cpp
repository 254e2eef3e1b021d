#include "tests/parser/front/snippets.hpp"

namespace pmsc::parser {
namespace {

TEST(Control, ALoopWritesItsVariableOnlyIfThatIsSeen) {
  EXPECT_EQ(core_of("do i = 1, n\nend do\ndo j = 1, n\nend do\nk = j"),
            "do i = 1,n {}; do j:S1 = 1,n {}; k:S2 = j:R1");
}

TEST(Control, ExitCycleAndReturnJumpForward) {
  EXPECT_EQ(core_of("o: do\ndo i = 1, n\nif (i > m) cycle o\nif (i < m) exit\nreturn\nend do\nx = "
                    "1\nend do o\nreturn"),
            "while {do i = 1,n {if (i>m) {goto L1}; if (i<m) {goto L2}; goto L3}; L2:; x:S1 = 1.0; "
            "L1:}; L3:");
}

TEST(Control, SelectorsAreReadOnce) {
  EXPECT_EQ(core_of("select case (k)\ncase default\nx = 0\ncase (1, 3:5)\nx = 1\nend select"),
            "tmp = k:R1; if [(tmp==1) or [(tmp>=3) and (tmp<=5)]] {x:S2 = 1.0} else {x:S1 = 0.0}");
  EXPECT_EQ(core_of("if (x) 1, 2, 3\n1 x = 1\n2 x = 2\n3 continue"),
            "tmp = x:R1; if (tmp<0.0) {goto 1}; if (tmp==0.0) {goto 2}; goto 3; 1:; x:S1 = 1.0; "
            "2:; x:S2 = 2.0; 3:");
  EXPECT_EQ(core_of("goto (2, 1) n\n1 x = 1\n2 continue"),
            "if (n==1) {goto 2}; if (n==2) {goto 1}; 1:; x:S1 = 1.0; 2:");
}

TEST(Control, CasesMustNotOverlap) {
  const auto select = [](const std::string& selector, const std::string& a, const std::string& b) {
    return in_subroutine(
        fmt::format("select case ({})\ncase ({})\ncase ({})\nend select", selector, a, b));
  };
  EXPECT_EQ(fault_in(select("n", "1, 2", "2")), "4:7: this overlaps the case 2 on line 3");
  EXPECT_EQ(fault_in(select("n", "5:", "0, 1:5")), "4:10: this overlaps the case 5: on line 3");
  EXPECT_EQ(fault_in(select("n", ":1", ":9")), "4:7: this overlaps the case :1 on line 3");
  EXPECT_EQ(fault_in(select("'x'", "'a'", "'a '")), "4:7: this overlaps the case 'a' on line 3");
  EXPECT_EQ(fault_in(select("n > 0", ".true.", ".true.")),
            "4:7: this overlaps the case .true. on line 3");
  EXPECT_EQ(fault_in(select("n", "1:5:2", "7")),
            "3:7: expected a value, or a range such as 1:5, 1: or :5");
  EXPECT_FALSE(routines_in(select("n", "3:, 5:1", ":1, 2")).at(0).refusal);
  EXPECT_FALSE(routines_in(select("n > 0", ".true.", ".false.")).at(0).refusal);
}

TEST(Control, BackwardJumpsBecomeLoops) {
  EXPECT_EQ(core_of("1 k = k + 1\nif (k < n) goto 1"),
            "while {k:S1 = (k:R1+1); if not (k:R2<n) {goto L1}}; L1:");
  EXPECT_EQ(core_of("1 if (k < n) then\nk = k + 1\ngoto 1\nend if"),
            "while (k:R1<n) {k:S1 = (k:R2+1)}");
  EXPECT_EQ(core_of("1 x = 1\n2 x = 2\nif (n > 0) goto 1\nif (m > 0) goto 2"),
            "while {x:S1 = 1.0; while {x:S2 = 2.0; if (n>0) {goto L1}; if not (m>0) {goto L2}}; "
            "L2:; goto L3; L1:}; L3:");
}

TEST(Control, OnlyIrreducibleFlowIsRefused) {
  EXPECT_EQ(
      core_of("goto 2\n1 x = 1\n2 if (x > 0) goto 1"),
      "goto L1; entry = 0; goto L2; L1:; entry = 2; L2:; while {if (entry==2) {entry = 0; goto 2}; "
      "x:S1 = 1.0; 2:; if not (x:R1>0.0) {goto L3}}; L3:");
  EXPECT_EQ(core_of("if (n > 0) goto 2\n1 x = 1\n2 if (x > 0) goto 1"),
            "refused at 4:3: irreducible flow is not supported: jumps enter this loop at more than "
            "one place");
  EXPECT_EQ(core_of("goto 1\ndo 1 i = 1, n\n1 continue"),
            "refused at 2:1: irreducible flow is not supported: this jumps into the loop or branch "
            "that holds label 1");
  EXPECT_EQ(core_of("if (n > 0) then\ngoto 1\nx = 1\n1 end if"),
            "if (n>0) {goto 1; x:S1 = 1.0}; 1:");
}

TEST(Arrays, TheLoopRunsOverTheTargetsOwnSubscript) {
  EXPECT_EQ(core_of("a(2:n) = b(:n-2) * x"),
            "tmp = x:R2; do k1 = 2,n {a(k1):S1 = (b((k1-2)):R1*tmp)}");
  EXPECT_EQ(core_of("c = 2 * c"), "do k1 = 1,m {do k2 = 1,n {c(k2,k1):S1 = (2.0*c(k2,k1):R1)}}");
  EXPECT_EQ(core_of("a(:m) = b(n::-2)"), "do k1 = 1,m {a(k1):S1 = b((n+((k1-1)*-2))):R1}");
}

TEST(Arrays, TheRightSideIsReadFirst) {
  EXPECT_EQ(core_of("a(2:) = a(:n-1)"),
            "do k1 = 2,n {tmp((k1-1)) = a((k1-1)):R1}; do k1 = 2,n {a(k1):S1 = tmp((k1-1))}");
  EXPECT_EQ(core_of("a = a / a(1)"), "tmp = a(1):R2; do k1 = 1,n {a(k1):S1 = (a(k1):R1/tmp)}");
  EXPECT_EQ(core_of("forall (i = 2:n) a(i) = a(i-1)"),
            "do i = 2,n {tmp((i-1)) = a((i-1)):R1}; do i = 2,n {a(i):S1 = tmp((i-1))}");
  EXPECT_EQ(core_of("a(1:2) = [a(2), a(1)]"),
            "items(1) = a(2):R1; items(2) = a(1):R2; do k1 = 1,2 {a(k1):S1 = items(k1)}");
}

TEST(Arrays, BoundsAreThoseOnEntry) {
  EXPECT_EQ(core_of("n = 0; a = 1"), "bound = n; n:S1 = 0; do k1 = 1,bound {a(k1):S2 = 1.0}");
  const Routine routine = routines_in("subroutine s(a, k)\nreal a(:,:)\nk = size(a, 2)\nend").at(0);
  EXPECT_EQ(core_text(routine), "k:S1 = size_a_2");
  EXPECT_TRUE(variable_named(routine, "size_a_2").parameter);
  EXPECT_EQ(variable_named(routine, "size_a_2").extent_of.value().dimension, 1);
}

TEST(Arrays, MasksGuardTheirElements) {
  EXPECT_EQ(core_of("where (a > 0) a = 1 / a"),
            "do k1 = 1,n {if (a(k1):R1>0.0) {a(k1):S1 = (1.0/a(k1):R2)}}");
  EXPECT_EQ(core_of("where (a > 0)\na = 0\nelsewhere\na = 1\nend where"),
            "do k1 = 1,n {tmp(k1) = (a(k1):R1>0.0)}; do k1 = 1,n {if tmp(k1) {a(k1):S1 = 0.0}}; "
            "do k1 = 1,n {if .not.(tmp(k1)) {a(k1):S2 = 1.0}}");
}

TEST(Arrays, AnIndexLeavesItsNamesakeAlone) {
  EXPECT_EQ(core_of("i = 1\ndo concurrent (i = 1:n)\na(i) = 0\nend do\nk = i"),
            "i:S1 = 1; do i_2 = 1,n {a(i_2):S2 = 0.0}; k:S3 = i:R1");
}

TEST(Arrays, VariablesLocalToAnIterationAreRefused) {
  EXPECT_EQ(core_of("do concurrent (i = 1:n) shared(a) local(x)\nend do"),
            "refused at 2:35: LOCAL and LOCAL_INIT are not supported");
  EXPECT_EQ(core_of("do concurrent (i = 1:n) shared(a)\nend do"), "do i = 1,n {}");
}

TEST(Arrays, ReductionsAreLoops) {
  EXPECT_EQ(
      core_of("a = sum(c, 2)"),
      "do k1 = 1,n {total = 0.0; do k2 = 1,m {total = (total+c(k1,k2):R1)}; a(k1):S1 = total}");
  EXPECT_EQ(core_of("x = dot_product(a, b(1:))"),
            "total = 0.0; do k1 = 1,n {total = (total+(a(k1):R1*b(k1):R2))}; x:S1 = total");
  EXPECT_EQ(core_of("if (n > 0 .and. any(a > 0)) x = 1"),
            "if [(n>0) and {total = .false.; do k1 = 1,n {total = "
            "(total.or.(a(k1):R1>0.0))}}total] {x:S1 = 1.0}");
}

TEST(Arrays, AnAllocationThatMayNotBeTheFirstIsAWrite) {
  const std::string declaration = "real, allocatable :: w(:)\n";
  EXPECT_TRUE(
      core_of(declaration + "allocate(w(0:n)); w = 1")
          .ends_with("lbound_w = 0; ubound_w = n; do k1 = lbound_w,ubound_w {w(k1):S1 = 1.0}"));
  const std::string anew =
      "while {lbound_w = 1; ubound_w = n; do k1 = lbound_w,ubound_w {w(k1):S1 = undefined}}";
  EXPECT_TRUE(core_of(declaration + "do\nallocate(w(n))\nend do").ends_with(anew));
  EXPECT_TRUE(core_of(declaration + "1 allocate(w(n))\ngoto 1").ends_with(anew));
}

TEST(Texts, SettingASubstringKeepsTheRest) {
  EXPECT_EQ(core_of("character(4) s\ns(2:3) = 'a'"),
            "s:S1 = text1(((substring(s,1,1)//'a ')//substring(s,4,4)))");
}

TEST(InputOutput, ItemsAreReadAndWrittenInTurn) {
  EXPECT_EQ(
      core_of("read (n, *, end=9) k, a(k)\nprint *, x, (a(i), i = 1, n)\n9 end\nsubroutine rest"),
      "call read(n, k:S1?); call read(a(k:R1):S2?, jumped); if jumped {goto 9}; call print(x:R2); "
      "do i = 1,n {call print(a(i):R3)}; 9:");
  EXPECT_EQ(core_of("character(9) s\nwrite (s, *, iostat=k) x"), "call write(x:R1, s:S1, k:S2)");
}

}  // namespace
}  // namespace pmsc::parser
