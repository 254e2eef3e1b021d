#include "tests/parser/front/snippets.hpp"

namespace pmsc::parser {
namespace {

TEST(Blocks, OnlyOneInALoopUndefinesItsVariables) {
  const std::string block = "block\nreal t, unused\nreal, save :: kept\nt = kept\nend block\n";
  EXPECT_EQ(core_of(block), "t:S1 = kept:R1");
  EXPECT_EQ(core_of("do i = 1, n\n" + block + "end do"), "do i = 1,n {undefine t; t:S1 = kept:R1}");
}

TEST(Blocks, ALoopOfJumpsMustNotEndInsideOne) {
  EXPECT_EQ(
      core_of("1 block\nreal t\nt = x\nif (t > 0) goto 1\nx = t\nend block"),
      "refused at 6:1: 't' is used after a jump back out of its BLOCK, which is not supported");
}

TEST(Blocks, ATargetIsReachedOnlyWhileItExists) {
  EXPECT_EQ(core_of("call u\nblock\nreal, target :: t\ncall v\nx = t\nend block\ncall w"),
            "call u(); call v(t:S1?); x:S2 = t:R1; call w()");
}

TEST(Texts, ALengthReadsNoValue) {
  EXPECT_EQ(core_of("character(9) s\nk = len(s(2:j) // s)"), "k:S1 = (max(((j:R1-2)+1),0)+9)");
  EXPECT_EQ(core_of("character(m) s\nm = 0\ns = 'a'"),
            "len_s = max(m,0); m:S1 = 0; s:S2 = resize('a',len_s)");
}

TEST(Texts, AHostsLengthIsUnknownIfItsTermsHaveChanged) {
  const auto inner = [](const std::string& change) {
    return core_text(routines_in("subroutine h(n)\ncharacter(n) s\n" + change +
                                 "\ncontains\nsubroutine i; s = 'a'; end subroutine\nend")
                         .at(1));
  };
  EXPECT_EQ(inner("k = n"), "s:S1 = resize('a',max(n,0))");
  EXPECT_EQ(inner("n = 1"), "s:S1 = resize('a',max(len(s)(),0))");
}

TEST(Calls, ADummyMayCoverMoreThanItsElement) {
  EXPECT_EQ(core_of("call u(a(1))", "subroutine u(z); complex z; z = 0; end"),
            "call u(a(1)[*]:S1?)");
  EXPECT_EQ(core_of("character(4) s(2)\ncall u(s(1)(3:4))",
                    "subroutine u(c); character c(6); c = ' '; end"),
            "call u(s(1):R1[*]:S1?)");
}

TEST(Calls, AnotherBindingIsAnotherProcedure) {
  const auto through = [](const std::string& binding) {
    return core_of("interface\nsubroutine u(p) " + binding + "\nend\nend interface\ncall u(x)",
                   "subroutine u(p) bind(c); q = p; end");
  };
  EXPECT_EQ(through("bind(c, name='u')"), "call u(x:R1)");
  EXPECT_EQ(through("bind(c, name='other')"), "call u(x:R1:S1?)");
}

TEST(Calls, ASpecificMayBeADummy) {
  const auto routines = routines_in(R"(subroutine s(f, x)
interface any; subroutine f(p); end; end interface
call any(x)
end
subroutine f(p); q = p; end)");
  EXPECT_EQ(core_text(routines.at(0)), "call f(x:R1:S1?)");
}

TEST(Calls, TheBoundsOfAGlobalMayChange) {
  const auto routines = routines_in(R"(module m
real, allocatable :: w(:)
contains
subroutine s(k); k = length(); end subroutine
function length(); length = size(w); end function
end)");
  const Expr& value = std::get<Assign>(routines.at(0).body.at(0).node).value;
  EXPECT_FALSE(std::get<FunctionCall>(value.node).repeatable);
}

TEST(Names, WhatHasNoExactModelIsRefused) {
  EXPECT_EQ(core_of("x = real(z'3f800000')"),
            "refused at 2:10: a BOZ constant as the bits of a real is not supported");
  EXPECT_EQ(
      core_of("print *, [character(n) :: 'a']"),
      "refused at 2:11: an array constructor whose length is not a constant is not supported");
  const auto routines =
      routines_in("module m; real v; end\nsubroutine s; use m; volatile v; v = 1; end");
  EXPECT_EQ(core_or_refusal(routines.at(0)),
            "refused at 2:22: 'v' is VOLATILE, which is not supported");
}

}  // namespace
}  // namespace pmsc::parser
