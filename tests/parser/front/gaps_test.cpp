// What is absent, unreadable or invalid costs only the routines that it bears on.

#include "tests/parser/front/snippets.hpp"

namespace pmsc::parser {
namespace {

/// The names of the routines, with a `!` after each that is refused; then the file's fault.
std::string survivors(const std::string& text, const std::string& path = "t.f90") {
  const FileContents contents = Library().contents(path, text);
  std::string names;
  for (const Routine& routine : contents.routines) {
    EXPECT_EQ(broken_promise(routine), "") << routine.name;
    names += routine.name + (routine.refusal ? "! " : " ");
  }
  return names + (contents.fault ? located(*contents.fault) : "valid");
}

const std::string bystander =
    "\nsubroutine other(n, y)\nreal y(n)\ndo i = 1, n\ny(i) = 0\nend do\nend\n";

TEST(Gaps, AFaultIsReportedAndCostsOneRoutine) {
  EXPECT_EQ(survivors("subroutine s\nif (x >) then\nx = 1\nend if\nend" + bystander),
            "other 2:8: expected an expression");
  EXPECT_EQ(survivors("subroutine s\nreal x, x\nend" + bystander),
            "other 2:9: 'x' already has a type");
  EXPECT_EQ(survivors("subroutine s\ngoto 7\nend\nsubroutine u\nexit\nend" + bystander),
            "u! other 2:6: no executable statement has the label 7");
  EXPECT_EQ(survivors(R"(module m
real, device :: a(3), b
real c
contains
subroutine uses_b; b = 1; end subroutine
subroutine uses_c; c = 1; end subroutine
end)"),
            "uses_b! uses_c 2:14: expected ',' or the end of the statement");
}

TEST(Gaps, AnUnreadableCalleeMayDoAnything) {
  const FileContents contents = Library().contents(
      "t.f90", "subroutine s(x)\ncall u(x)\nend\nsubroutine u(y)\nz = y\ny = = 1\nend");
  EXPECT_EQ(core_text(contents.routines.at(0)), "call u(x:R1:S1?)");
}

TEST(Gaps, AnAbsentIncludeMayDeclareAnything) {
  EXPECT_EQ(
      survivors(
          "subroutine s(x)\ninclude 'no.h'\nx = 1\ncontains\nsubroutine i; end subroutine\nend" +
          bystander),
      "s! i! other valid");
  EXPECT_EQ(survivors("subroutine s(x)\ninclude 'no.h'\nimplicit none\nreal x\nx = 1\nend"),
            "s valid");
  EXPECT_EQ(survivors(R"(module m
include 'no.h'
contains
subroutine typed(x); real x; x = 1; end subroutine
subroutine untyped(x); x = 1; end subroutine
end)"),
            "typed untyped! valid");
  EXPECT_EQ(survivors("subroutine s(x)\n#include \"u.intfb.h\"\ncall u(x)\nend"), "s valid");
}

TEST(Gaps, AnAbsentHeaderMayDefineMacros) {
  EXPECT_EQ(survivors("#include \"no.h\"\nsubroutine s(x)\nx = WIDTH\nend\n"
                      "subroutine u(x)\nFLOAT x\nend" +
                      bystander),
            "s! u! other valid");
  const std::string sized = "subroutine s(k)\nparameter (n = _NX)\nk = 2*n\nend";
  EXPECT_EQ(core_text(routines_in(sized, "t.F90").at(0)), "k:S1 = (2*n)");
  EXPECT_EQ(fault_in(sized), "2:16: a name must start with a letter");
}

TEST(Gaps, AnAbsentModuleMayGiveKindsConstantsAndArguments) {
  const auto body = [](const std::string& statements) {
    return core_or_refusal(
        routines_in("subroutine s(x, k)\nuse absent, only: wp, most, handle\nreal(wp) x\n" +
                    statements + "\nend")
            .at(0));
  };
  EXPECT_EQ(body("x = x + real(k, wp)*0.5_wp"), "x:S1 = (x:R1+(real8(k)*0.5d0))");
  EXPECT_EQ(body("parameter (m = most + 1)\nk = m"), "k:S1 = m");
  EXPECT_EQ(body("x = tiny(x)"), "x:S1 = tiny(x)()");
  EXPECT_EQ(body("call u(handle, x)"),
            "call handle(handle_result); call u(handle_result, x:R1:S1?)");
  EXPECT_EQ(body("k = digits(x)"),
            "refused at 4:5: this needs a kind from a module that was not found");
  EXPECT_TRUE(body("parameter (m = most)\nselect case (k)\ncase (m)\nend select")
                  .starts_with("refused at 6:7: the value of 'm' is needed"));
  EXPECT_TRUE(body("interface g\nsubroutine a(y); real(4) y; end\nsubroutine b(y); real(8) y; end\n"
                   "end interface\ncall g(x)")
                  .starts_with("refused at 8:6: pmsc cannot tell"));
}

TEST(Gaps, WellKnownLibrariesHaveStandIns) {
  EXPECT_EQ(core_of("include 'mpif.h'\ninteger st(mpi_status_size)\n"
                    "call mpi_recv(x, mpi_real, st, mpi_err)\nk = mpi_err"),
            "call mpi_recv(x:R1:S1?, mpi_real, st:R2[*]:S2?, mpi_err:R3:S3?, mpi_real); k:S4 = "
            "mpi_err:R4");
  for (const char* use : {"use netcdf", "use netcdf, only: nf90_get_var"}) {
    EXPECT_EQ(core_text(routines_in(fmt::format("subroutine s(n, x, k)\n{}\n"
                                                "k = nf90_get_var(1, 2, values=x)\nend",
                                                use))
                            .at(0)),
              "call nf90_get_var(1, 2, x:R1:S2?, nf90_get_var_result); k:S1 = nf90_get_var_result");
  }
}

TEST(Equivalence, MattersOnlyIfBothNamesAreTouched) {
  EXPECT_EQ(survivors(R"(module m
real w(6), flat(4), square(2, 2), last
equivalence (w(2), flat), (flat(3), square(1, 2)), (last, w(6))
contains
subroutine one; square = 1; end subroutine
subroutine apart; last = flat(4); end subroutine
subroutine both; last = w(1); end subroutine
subroutine through; call one; x = flat(1); end subroutine
subroutine neither; call one; call apart; end subroutine
end)"),
            "one apart both! through! neither valid");
  EXPECT_EQ(
      core_of("equivalence (i, y)\ndata i /1/\nx = y"),
      "refused at 2:17: 'y' gets its initial value from another type through EQUIVALENCE, which is "
      "not supported");
  const Routine table =
      routines_in(in_subroutine("real w(3), u(2)\nequivalence (w(2), u)\ndata u /4, 5/\nx = w(n)"))
          .at(0);
  EXPECT_EQ(variable_named(table, "w").initial,
            (std::vector<std::optional<Value>>{std::nullopt, 4.0, 5.0}));
  EXPECT_EQ(core_of("real p(2)\ncommon /b/ p\nequivalence (p(2), q)\ncall u\nx = q",
                    "subroutine u; common /b/ y, z; z = 1; end"),
            "call u(q:S1?); x:S2 = q:R1");
}

TEST(Namelist, InputMayWriteEachMember) {
  EXPECT_EQ(core_of("namelist /g/ x /h/ y /g/ a\nread (5, nml=g)\nwrite (6, h)"),
            "call read(x:S1?); do k1 = 1,n {call read(a(k1):S2?)}; call write(y:R1)");
  const auto routines = routines_in(R"(module m
namelist /g/ p
contains
subroutine load; read (5, g); end subroutine
subroutine s(x); call load; x = p + q; end subroutine
end)");
  EXPECT_EQ(core_text(routines.at(1)), "call load(p:S1?); x:S2 = (p:R1+q:R2)");
}

TEST(Extensions, OldSpellingsAreRead) {
  EXPECT_EQ(core_of("call u(%val(x), %ref(y))"), "call u(x:R1, y:R2:S1?)");
  EXPECT_EQ(core_of("k = int(x'ff')"), "k:S1 = 255");
  EXPECT_EQ(core_of("k = int(z'fffffffe'); k = iand(n, z'ffffffff')"),
            "k:S1 = -2; k:S2 = iand(n,-1)");
  EXPECT_EQ(core_of("x = ishft(int(z'ffffffff', 8), n)"), "x:S1 = real4(ishft(4294967295_8,n))");
  EXPECT_EQ(core_of("character(4) s(2)\nwrite (s, *) x"),
            "call write(x:R1); do k1 = 1,2 {call write(s(k1):S1?)}");
  EXPECT_EQ(survivors("module m\npointer (p, v)\ncontains\nsubroutine s; v = 1; end subroutine\n"
                      "subroutine u; stop 1, quiet=.true.; end subroutine\nend"),
            "s! u valid");
}

TEST(Extensions, WhatGfortranLetsPassIsNoFault) {
  for (const char* loose : {"k = 2hab", "k = .true.", "x = a(1.0)", "entry e(f)\ncall u(f(1:2))"}) {
    EXPECT_EQ(survivors(in_subroutine(loose)), "t! valid") << loose;
  }
  EXPECT_EQ(survivors(in_subroutine("k = 'ab'")),
            "2:5: expected a value that converts to integer(4), but this is character");
}

TEST(Extensions, ALargeInitialValueIsKeptOnce) {
  const auto routines = routines_in(R"(module m
real :: a(20000, 1000) = 2, b(2000, 1000)
data b /2000000*0/
contains
subroutine s(x); x = a(1, 1) + b(1, 1); end subroutine
end)");
  EXPECT_EQ(core_text(routines.at(0)), "x:S1 = (a(1,1):R1+b(1,1):R2)");
  EXPECT_TRUE(variable_named(routines[0], "b").at_start.empty());
}

}  // namespace
}  // namespace pmsc::parser
