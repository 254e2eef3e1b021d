#include <thread>

#include "core/files.hpp"
#include "tests/parser/front/snippets.hpp"

namespace pmsc::parser {
namespace {

TEST(Calls, AnUnknownSubroutineMayWriteEveryVariable) {
  EXPECT_EQ(core_of("intent(in) m\ndo i = 1, 2\ncall u(x, a(i), c, i, m, (x), 1)\nend do"),
            "do i = 1,2 {call u(x:R1:S1?, a(i):R2[*]:S2?, c:R3[*]:S3?, i, m, x:R4, 1)}");
}

TEST(Calls, AnUnknownFunctionTakesAnArrayOnlyIfItLooksSo) {
  EXPECT_EQ(core_of("x = f(a(n)) + dot(n, a(2)) + f(c(1,m))"),
            "x:S1 = ((f(a(n):R1)+dot(n, a(2):R2[*]))+f(c(1,m):R3[*]))");
}

TEST(Calls, AnInterfaceGivesIntents) {
  EXPECT_EQ(core_of("interface\nsubroutine u(p, q, r)\nintent(in) p; intent(out) q, r; real "
                    "r(2)\nend\nend interface\n"
                    "call u(r=a(1), q=x, p=b(1))"),
            "call u(a(1)[*]:S1?, x:S2, b(1):R1)");
}

TEST(Calls, SummariesAreTransitiveThroughRecursion) {
  const std::string callees = R"(
recursive subroutine u(p, q, r, info); real q(*); info = 0; call v(q, p, r, k); end
recursive subroutine v(q, p, r, k); real q(*); if (p > 0) call u(p, q, r, k); q(1) = p; end
)";
  EXPECT_EQ(core_of("call u(a(1), b(1), x, k)", callees), "call u(a(1):R1, b(1)[*]:S1?, x, k:S2)");
}

TEST(Calls, AWriteAfterAReturnIsNotCertain) {
  EXPECT_EQ(core_of("call u(n, k)", "subroutine u(n, k); if (n > 0) return; k = 1; end"),
            "call u(n, k:S1?)");
}

TEST(Calls, ARefusedCalleeIsTakenToDoAnything) {
  EXPECT_EQ(core_of("call u(x)",
                    "subroutine u(p); real, target :: p; real, pointer :: q; q => p; q = 1; end"),
            "call u(x:R1:S1?)");
}

TEST(Calls, AFunctionThatWritesIsHoisted) {
  EXPECT_EQ(
      core_of("if (n > 0 .and. next(k) > 1) x = 1", "function next(k); k = k + 1; next = k; end"),
      "if [(n>0) and {call next(k:R1:S1?, next_result)}(next_result>1)] {x:S2 = 1.0}");
}

TEST(Calls, ASectionThatIsOnlyReadIsCopied) {
  EXPECT_EQ(core_of("x = f(c(2,:))"), "do k1 = 1,m {tmp(k1) = c(2,k1):R1}; x:S1 = f(tmp[*])");
}

TEST(Calls, GlobalsBecomeArguments) {
  const std::string body = "common /g/ p, q(2), r\ncall u\nx = p + q(1) + r";
  EXPECT_TRUE(core_of(body, "subroutine u; common /g/ s(2), t, v; t = v; end")
                  .starts_with("call u(q[*]:S1?, r);"));
  EXPECT_TRUE(core_of(body).starts_with("call u(p:S1?, q[*]:S2?, r:S3?);"));
}

TEST(Calls, InternalProceduresReachTheirHost) {
  const std::string host =
      "subroutine h(i, j)\ncall inner\ncontains\nsubroutine inner\nj = i\nend subroutine\nend\n";
  EXPECT_EQ(core_of("call h(n, m)", host), "call h(n, m:S1?)");
  EXPECT_EQ(core_text(routines_in(host).at(0)), "call inner(i, j:S1?)");
}

TEST(Calls, AProcedureArgumentBringsItsEffects) {
  EXPECT_EQ(
      core_of("common g; external f\nx = apply(f) + g",
              "function apply(f); apply = f(); end\nfunction f(); common g; g = 1; f = 0; end"),
      "call apply(apply_result, g:S2?); x:S1 = (apply_result+g:R1)");
}

TEST(Calls, APassedFunctionMayWriteWhatTheCalleeGivesIt) {
  const std::string others = R"(
subroutine u(f, p, q); t = f(p); end
subroutine through(p); external sets; call u(sets, p, 0.); end
function sets(p); p = 1; sets = 0; end
function gets(p); gets = p; end
)";
  EXPECT_EQ(core_of("external sets\ncall u(sets, x, y)", others), "call u(x:R1:S1?, y)");
  EXPECT_EQ(core_of("external gets\ncall u(gets, x, y)", others), "call u(x:R1, y)");
  EXPECT_EQ(core_of("call through(x)", others), "call through(x:R1:S1?)");
}

TEST(Calls, UnknownCodeMayKeepAnAddressOrAProcedure) {
  EXPECT_EQ(core_of("real, target :: y\ncall u\nx = y"), "call u(y:S1?); x:S2 = y:R1");
  const auto routines = routines_in(
      "subroutine h(i)\ncall keep(inner)\ncall fire\ncontains\n"
      "subroutine inner\ncall fire\ni = 1\nend subroutine\nend\n");
  EXPECT_EQ(core_text(routines.at(0)), "call keep(i:S1?); call fire(i:S2?)");
  EXPECT_EQ(core_text(routines.at(1)), "call fire(); i:S1 = 1");
}

TEST(Calls, ADefinedOperatorMayDoAnything) {
  const std::string body = "common g\ncall u\nx = g";
  EXPECT_EQ(core_of(body, "subroutine u; t = 1. .plus. 2.; end"), "call u(g:S1?); x:S2 = g:R1");
  EXPECT_EQ(core_of(body, "subroutine u; if (1 .lt. 2) t = 1; end"), "call u(); x:S1 = g:R1");
}

TEST(Calls, LengthsAndTheRestOfACellAreRead) {
  EXPECT_EQ(core_of("complex z\ncall u(z)", "subroutine u(z); complex z; z%re = 1; end"),
            "call u(z:R1:S1?)");
  EXPECT_EQ(core_of("character(2) s, f\ns = f(k)", "character(k) function f(k); f = 'a'; end"),
            "s:S1 = f(k:R1)");
}

TEST(Calls, APureFunctionMayReadGlobals) {
  const auto repeatable = [](const std::string& body) {
    const Routine routine = routines_in(in_subroutine(body)).at(0);
    return std::get<FunctionCall>(std::get<Assign>(routine.body.at(0).node).value.node).repeatable;
  };
  EXPECT_FALSE(
      repeatable("interface\npure function f(p)\nintent(in) p\nend\nend interface\nx = f(x)"));
  EXPECT_TRUE(repeatable("x = f(x)"));
}

TEST(Library, FindsModulesAndCalleesInOtherFiles) {
  const TemporaryFolder folder;
  const auto file = [&](const std::string& name, const std::string& text) {
    write_file(folder.path() / name, text);
    return (folder.path() / name).string();
  };
  file("any_name.f90", "module state; integer, parameter :: most = 4; integer total; end\n");
  file("add.f", "      SUBROUTINE ADD(K)\n      USE STATE\n      TOTAL = K\n      END\n");
  file("broken.f90", "subroutine broken(k)\n k = \nend\n");
  file("notes.txt", "subroutine add(k)\n");
  const std::string user = file(
      "user.f90",
      "subroutine user(i, j); use state; call add(i); call broken(j); j = total + most; end\n");
  EXPECT_EQ(fortran_files({folder.path(), user}).size(), 4U);
  const Library library({folder.path()});
  std::vector<std::string> results(4);
  {
    std::vector<std::jthread> threads;
    for (std::string& result : results)
      threads.emplace_back([&] { result = core_text(library.routines(user).at(0)); });
  }
  for (const std::string& result : results) {
    EXPECT_EQ(result,
              "call add(i, total:S1?); call broken(j:R1:S3?, total:S2?); j:S4 = (total:R2+4)");
  }
}

}  // namespace
}  // namespace pmsc::parser
