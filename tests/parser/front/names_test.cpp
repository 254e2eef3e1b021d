#include "tests/parser/front/snippets.hpp"

namespace pmsc::parser {
namespace {

TEST(Names, ConversionsAreExplicit) {
  EXPECT_EQ(core_of("implicit double precision (d)\nd = n * x + 1d0\nk = d ** 2"),
            "d:S1 = (real8((real4(n)*x:R1))+1d0); k:S2 = int4((d:R2**2))");
}

TEST(Names, ConstantsAreFolded) {
  EXPECT_EQ(
      core_of(
          "integer, parameter :: p(0:2) = [(i*i, i = 1, 3)], q(2,2) = reshape([1,2,3,4], [2,2])\n"
          "parameter (l = sum(p) + q(1,2) + size(q))\nk = l + p(2); k = p(n)"),
      "k:S1 = 30; k:S2 = p(n)");
  EXPECT_EQ(
      core_of("k = selected_real_kind(15) + selected_int_kind(3) + digits(x) + minexponent(1d0)"),
      "k:S1 = -987");
}

TEST(Names, AStringMayStateItsKind) {
  EXPECT_EQ(core_of("parameter (l = 1)\nk = len(l_'a''b' // 1_\"c\")"), "k:S1 = 4");
  EXPECT_EQ(core_of("k = len(4_'a')"), "refused at 2:9: character of kind 4 is not supported");
}

TEST(Names, AUsersNameShadowsAnIntrinsic) {
  EXPECT_EQ(
      core_of("real sum(2), sqrt; external abs\nx = sum(1) + abs(x) + sqrt(x) + amax1(x, 2.)"),
      "x:S1 = (((sum(1):R1+abs(x:R2))+sqrt(x:R3))+max(x:R4,2.0))");
  const auto routines = routines_in(in_subroutine("external abs\nx = abs(x)"));
  EXPECT_TRUE(
      std::get<FunctionCall>(std::get<Assign>(routines[0].body[0].node).value.node).assumed);
}

TEST(Names, StatementFunctionsReadTheirArgumentsOnce) {
  EXPECT_EQ(core_of("f(y) = y * y + x\nk(i) = 2 * i\nx = f(a(k(n)))"),
            "tmp = a((2*n)):R2; x:S1 = ((tmp*tmp)+x:R1)");
}

TEST(Names, VariablesAreClassified) {
  const Routine f = routines_in(
                        "function f(n, k, v)\n integer, value :: v\n common /c/ g\n integer s(3)\n"
                        " data s(2), t / 7, 1.5 /\n k = n; v = 1; w = g + s(1); t = w; f = t\nend")
                        .at(0);
  EXPECT_EQ(f.variables.at(0).name, "n");
  EXPECT_TRUE(variable_named(f, "n").parameter);
  EXPECT_FALSE(variable_named(f, "k").parameter);
  EXPECT_EQ(variable_named(f, "g").storage, Storage::global);
  EXPECT_EQ(variable_named(f, "s").storage, Storage::saved);
  EXPECT_FALSE(variable_named(f, "s").initial.at(0));
  EXPECT_EQ(std::get<std::int64_t>(variable_named(f, "s").initial.at(1).value()), 7);
  std::string outputs;
  for (const Variable& variable : f.variables) outputs += variable.output ? variable.name : "";
  EXPECT_EQ(outputs, "kft");
}

TEST(Names, DataInsideAConstructSavesItsVariable) {
  const auto routines = routines_in(in_subroutine("do i = 1, n\ndata k /7/\nk = k + 1\nend do"));
  EXPECT_EQ(variable_named(routines.at(0), "k").storage, Storage::saved);
}

TEST(Names, ImplicitNoneExternalLeavesTypesAlone) {
  EXPECT_EQ(core_text(routines_in("subroutine s\nimplicit none (external)\nx = 1\nend").at(0)),
            "x:S1 = 1.0");
}

TEST(Names, ModulesHostsAndGenerics) {
  const auto routines = routines_in(R"(
subroutine user(i, y)
  use tools, only: twice, limit => most
  call twice(i); call twice(y); i = limit
end
module tools
  use iso_fortran_env, only: real32
  integer, parameter :: most = 9
  interface twice
    module procedure twice_int, twice_real
  end interface
contains
  subroutine twice_int(k); k = min(2 * k, most); end subroutine
  subroutine twice_real(x); real(real32), intent(out) :: x; x = 2; end subroutine
end module)");
  ASSERT_EQ(routines.size(), 3U);
  EXPECT_EQ(core_text(routines[0]), "call twice_int(i:R1:S1?); call twice_real(y:S2); i:S3 = 9");
  EXPECT_EQ(core_text(routines[1]), "k:S1 = min((2*k:R1),9)");
}

TEST(Names, ABlockHasItsOwnVariables) {
  EXPECT_EQ(core_of("block\ninteger x\nx = 1\nend block\nx = 2"), "x_2:S1 = 1; x:S2 = 2.0");
}

TEST(Names, RefusalsTouchOnlyTheirOwnRoutine) {
  const auto routines = routines_in(R"(program p
  use absent, only: q
  type t; real x; end type
  type(t) v
  real, pointer :: r
  real e(2), f, g, h[*]
  equivalence (e(2), f)
  v%x = 1
contains
  subroutine fine; g = 1; end subroutine
  subroutine aliased; f = e(1); end subroutine
  subroutine pointing; r = 1; end subroutine
  subroutine lost; g = q; end subroutine
  subroutine remote; h[2] = 1; end subroutine
end)");
  std::vector<std::string> results;
  for (const Routine& routine : routines) results.push_back(core_or_refusal(routine));
  EXPECT_EQ(results,
            (std::vector<std::string>{
                "v%x:S1 = 1.0", "g:S1 = 1.0",
                "refused at 6:8: 'f' and 'e' share storage through EQUIVALENCE, and both are used",
                "r:S1 = 1.0",
                "refused at 2:7: the module 'absent' was not found, and a name from it is needed",
                "refused at 14:22: coarrays are not supported"}));
  EXPECT_EQ(core_of("entry other(n)"), "refused at 2:1: ENTRY is not supported");
  EXPECT_EQ(core_of("k = num_images()"),
            "refused at 2:5: the intrinsic 'num_images' is not supported");
}

TEST(Names, InvalidProgramsAreLocated) {
  const auto fault = [](const std::string& body) { return fault_in(in_subroutine(body)); };
  EXPECT_EQ(fault("x = c(1)"), "2:5: 'c' has rank 2, but is given 1 subscript");
  EXPECT_EQ(fault("x = a"), "2:5: a value of rank 1 cannot be assigned to a variable of rank 0");
  EXPECT_EQ(fault("x = 1; y = x(1)"), "2:12: 'x' is not a procedure, and has rank 0");
  EXPECT_EQ(fault("if (x) y = 1"), "2:5: expected a value of type logical, but this is real(4)");
  EXPECT_EQ(fault("do i = 1, n, 0\nend do"), "2:14: the step of a DO loop cannot be zero");
  EXPECT_EQ(fault("do i = 1, n\ni = 2\nend do"),
            "3:1: 'i' is a DO variable, and cannot be changed inside its loop");
  EXPECT_EQ(fault("intent(in) x\nx = 1"), "3:1: 'x' is INTENT(IN), and cannot be changed");
  EXPECT_EQ(fault("goto 7"), "2:6: no executable statement has the label 7");
  EXPECT_EQ(fault("7 x = 1\n7 x = 2"), "3:3: the label 7 is already on line 2");
  EXPECT_EQ(fault("real w(size(w))"), "2:7: the bounds of 'w' cannot depend on itself");
  EXPECT_EQ(fault("real v(size(w)), w(size(v))"),
            "2:19: the bounds of 'w' cannot depend on itself");
  EXPECT_EQ(fault("enumerator :: e(0) = 1"), "2:15: an enumerator cannot be an array");
  EXPECT_EQ(fault("if (n > 0) then\nreal y\nend if"),
            "3:1: expected an executable statement: declarations must come first");
  EXPECT_EQ(fault("exit"), "2:1: expected a DO loop around this");
  EXPECT_EQ(fault("a(1:2) = b(1:3)"),
            "2:10: arrays of extents 2 and 3 in dimension 1 do not conform");
  EXPECT_EQ(fault("k = 3000000000"), "2:5: this number is too large for integer(4)");
  EXPECT_EQ(fault_in("subroutine s\nimplicit none\nreal x\nx = y\nend"), "4:5: 'y' has no type");
  EXPECT_EQ(fault_in("module m\nuse m\nend"), "2:5: the module 'm' uses itself");
}

}  // namespace
}  // namespace pmsc::parser
