#include "core/budget.hpp"
#include "tests/parser/front/snippets.hpp"

namespace pmsc::parser {
namespace {

std::string times(const std::string& text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += text;
  return all;
}

TEST(Grammar, OperatorsBindAsInFortran) {
  EXPECT_EQ(core_of("k = -n**m**2 * n - m / n / 2"), "k:S1 = (neg(((n**(m**2))*n))-((m/n)/2))");
  EXPECT_EQ(core_of("logical p; p = .not. 1.eq.n .or. n<m .and. m>2 .eqv. .true."),
            "p:S1 = ((.not.((1==n)).or.((n<m).and.(m>2))).eqv..true.)");
  EXPECT_EQ(core_of("k = n * -m"), "k:S1 = (n*neg(m))");
}

TEST(Grammar, KeywordsAreNotReserved) {
  EXPECT_EQ(core_of("real if(2), do, end; if(1) = 1; do = 2; end = do"),
            "if(1):S1 = 1.0; do:S2 = 2.0; end:S3 = do:R1");
}

TEST(Grammar, BlanksMeanNothingInFixedForm) {
  const auto routines = Library().routines(PMSC_SOURCE_DIR "/tests/inputs/old_style.f");
  EXPECT_EQ(routines.at(0).name, "oldstyle");
  EXPECT_EQ(
      core_text(routines[0]),
      "info:S1 = 0; do i = 1,n {do j = 1,2 {t:S2 = (x(i):R1+1.5d0); if (1==j) {y(i):S3 = t:R2}}}; "
      "do20k:S4 = 1.5d0; info:S5 = (info:R3+1)");
  const auto function = routines_in(
      "      REAL FUNCTION F(N)\n      REAL FUNCTION G(2)\n"
      "      F = FUNCTIONG( N + 1 )\n      END\n",
      "t.f");
  EXPECT_EQ(core_text(function.at(0)), "f:S1 = functiong((n+1)):R1");
  const Expr& read = std::get<Assign>(function[0].body[0].node).value;
  EXPECT_EQ(read.source.text, "functiong( n + 1 )");
  EXPECT_EQ(read.source.position.line, 3);
  EXPECT_EQ(read.source.position.column, 11);
}

TEST(Grammar, ErrorsSayWhatWasExpected) {
  EXPECT_EQ(fault_in(in_subroutine("x = 1 +")), "2:8: expected an expression");
  EXPECT_EQ(fault_in(in_subroutine("x = a(1 2)")), "2:9: expected ',' or ')'");
  EXPECT_EQ(fault_in(in_subroutine("do i = 1")), "2:9: expected ','");
  EXPECT_EQ(fault_in(in_subroutine("intger k")), "2:1: expected a Fortran statement");
  EXPECT_EQ(fault_in(in_subroutine("do i = 1, n")),
            "2:1: this DO is not closed: expected END DO before line 3");
  EXPECT_EQ(fault_in(in_subroutine("do 5 i = 1, n\nend do")),
            "2:1: this DO is not closed: expected a statement labelled 5 before line 3");
  EXPECT_EQ(fault_in(in_subroutine("end if")),
            "2:1: this statement belongs to no construct that is open");
  EXPECT_EQ(fault_in(in_subroutine("p: do\nend do q")), "3:8: expected the construct name 'p'");
  EXPECT_EQ(fault_in("subroutine s\nx = 1\n"), "1:1: expected an END for subroutine 's'");
  EXPECT_EQ(fault_in("! nothing\n"), "1:1: the file is empty: it holds no Fortran statement");
}

TEST(Grammar, NestingIsNotExponential) {
  run_on_deep_stack([] {
    const TimeLimit limit(20);
    EXPECT_EQ(core_of("k = " + times("(", 400) + "n" + times(")", 400)), "k:S1 = n");
    EXPECT_EQ(fault_in(in_subroutine("k = " + times("abs([real(", 100) + "+" + times(")])", 100))),
              "2:1006: expected an expression");
  });
}

TEST(Grammar, LargeRoutinesPassAndHugeOnesMeetALimit) {
  run_on_deep_stack([] {
    const auto nested = [](int depth) {
      return in_subroutine(times("if (x > 0) then\nx = 1\n", depth) + times("end if\n", depth));
    };
    EXPECT_EQ(routines_in(nested(3000)).at(0).writes, 3000);
    const std::string too_deep = "constructs are nested deeper than the limit of 5000";
    EXPECT_TRUE(fault_in(nested(20'000), Fault::limit).ends_with(too_deep));
    EXPECT_TRUE(fault_in(in_subroutine("if (x > 0) then\n" + times("else if (x > 0) then\n", 6000) +
                                       "end if"),
                         Fault::limit)
                    .ends_with(too_deep));
    EXPECT_EQ(fault_in(in_subroutine("x = x" + times("+x", 20'000)), Fault::limit),
              "2:5: this expression is deeper than the limit of 5000 operations");
    const Routine huge =
        routines_in(
            in_subroutine("integer, parameter :: p(*) = [(i, i = 1, 2000000000)]\nx = p(n)"))
            .at(0);
    EXPECT_EQ(huge.refusal.value().fault, Fault::limit);
    EXPECT_TRUE(support::says(*huge.refusal, "limit of 1000000"));
  });
}

TEST(IntegerExpression, NamesChainsAndEquals) {
  std::vector<std::string> known{"n"};
  const auto shown = [&](const std::string& text) {
    Routine routine;
    Expr expr = parse_integer_expression(text, known);
    for (const std::string& name : known) routine.variables.push_back({name});
    routine.body.push_back({Call{"f", {{std::move(expr)}}}});
    return core_text(routine);
  };
  EXPECT_EQ(shown("1 <= K < n"), "call f(((1_8<=k).and.(k<n)))");
  EXPECT_EQ(shown(" mod(k, 2) = 7000000000"), "call f((mod(k,2_8)==7000000000_8))");
  EXPECT_EQ(known, (std::vector<std::string>{"n", "k"}));
  EXPECT_EQ(support::diagnostic_of([&] { shown("n +"); }).message, "expected an expression");
  EXPECT_EQ(support::diagnostic_of([&] { shown("n > 1.5"); }).fault, Fault::invalid);
}

}  // namespace
}  // namespace pmsc::parser
