#include <gtest/gtest.h>

#include <functional>
#include <map>

#include "tests/support/errors.hpp"
#include "tests/validate/samples.hpp"
#include "validate/check/check.hpp"
#include "validate/direct/interpreter.hpp"

namespace pmsc::validate {
namespace {

constexpr const char* association_file = "tests/validate/association.f90";

/// The values of the first output.
std::string first_output(const core::Routine& routine, const std::string& json = "{}") {
  const auto outputs = run_direct(routine, real_data(routine, json));
  std::vector<std::string> words;
  for (const core::Value& value : outputs.at(0).second.values) {
    const auto* real = std::get_if<double>(&value);
    words.push_back(real != nullptr ? fmt::to_string(*real) : core::literal(value, {}));
  }
  return fmt::format("{}", fmt::join(words, " "));
}

const std::map<std::string, std::string>& right_outputs() {
  static const std::map<std::string, std::string> all{{"by_module", "7"},
                                                      {"by_keyword", "2 20 12 2"},
                                                      {"by_allocatable", "0 5 0 5"},
                                                      {"by_section", "0 0 0 11 0 10 21 0 20"},
                                                      {"by_common", "8"},
                                                      {"by_sequence", "0 0 0 0 7 1 0 7 0"},
                                                      {"by_host", "8"},
                                                      {"by_recursion", "120"},
                                                      {"by_save", "1112"},
                                                      {"by_substring", "'abXYef'"}};
  return all;
}

TEST(Callees, GetTheirVariablesAsFortranSays) {
  for (const auto& [name, right] : right_outputs()) {
    EXPECT_EQ(first_output(routine_named(name, association_file)), right) << name;
  }
}

TEST(Callees, ReadWhatTheShapesOfTheirHostsVariablesAreMadeOf) {
  const Verdict verdict = check(routine_in(R"(subroutine host(n, m, k, y)
  real w(0:abs(n)), v(m)
  character(k) t
  v = 1
  t = 'a'
  call inner()
contains
  subroutine inner()
    w(0) = 2
    y = sum(v) + len_trim(t)
  end subroutine
end)"));
  EXPECT_LE(verdict.status, Status::opaque) << render(*verdict.reason);
  EXPECT_GT(verdict.exercise.calls.count, 0U);
}

TEST(Callees, KeepToTheirSummariesAndAgreeWithGfortran) {
  Compiler compiler;
  for (const auto& entry : right_outputs()) {
    const Verdict verdict =
        check(routine_named(entry.first, association_file), {.compiler = &compiler});
    EXPECT_LE(verdict.status, Status::opaque) << render(*verdict.reason);
    EXPECT_GT(verdict.exercise.calls.count, 0U) << entry.first;
    EXPECT_TRUE(verdict.exercise.calls.skipped.empty()) << entry.first;
    EXPECT_GT(verdict.exercise.compiled_runs, 0U) << verdict.exercise.not_compiled;
  }
}

TEST(Callees, ATraceHasOnlyTheCellsThatTheCalleeUsed) {
  const auto routine = routine_in(R"(subroutine f(a, s)
    real a(4)
    call second(a(2))
    s = a(3) + a(4)
  end
  subroutine second(x)
    real x(*)
    x(2) = x(1)
    x(2) = x(2) + 1
  end)");
  const auto data = real_data(routine, R"({"a": [1, 2, 3, 4]})");
  const Lines truth{"R1(2) input a(2)", "R2 S1(3)", "R3 input a(4)"};
  EXPECT_EQ(true_sources(routine, data), truth);
  Model model(routine, {});
  Lines closed;
  list_reads(model, Form::closed, data, note_in(closed, routine));
  EXPECT_EQ(closed, truth);
}

/// What `check` says once the summary of the first statement's call has been falsified.
std::string verdict_on_false_summary(const std::string& callee_body,
                                     const std::function<void(core::Call&)>& falsify) {
  auto routine = routine_in(
      "subroutine f(a, s)\nreal a(3)\ncall g(a, s)\nend\n"
      "subroutine g(x, t)\nreal x(3)\n" +
      callee_body + "\nend");
  EXPECT_LE(check(routine).status, Status::opaque) << callee_body;
  falsify(std::get<core::Call>(routine.body.at(0).node));
  const Verdict verdict = check(routine);
  return verdict.mismatch ? summary(*verdict.mismatch) : "no mismatch";
}

TEST(Callees, EachKindOfFalseSummaryIsCaught) {
  EXPECT_EQ(
      verdict_on_false_summary(
          "x(2) = 1", [](core::Call& call) { call.arguments[0].writes = core::Writes::never; }),
      "calls: the call of g writes a(2), but by its summary it does not");
  EXPECT_EQ(verdict_on_false_summary(
                "if (x(1) > 100) t = 1",
                [](core::Call& call) { call.arguments[1].writes = core::Writes::always; }),
            "calls: the call of g leaves s as it was, but by its summary it always writes it");
  EXPECT_EQ(
      verdict_on_false_summary("print *, 1", [](core::Call& call) { call.side_effects = false; }),
      "calls: the call of g does I/O, but by its summary it has no side effect");
  EXPECT_EQ(verdict_on_false_summary("stop", [](core::Call& call) { call.side_effects = false; }),
            "calls: the call of g stops, but by its summary it has no side effect");
}

TEST(Callees, AReadThatTheSummaryDeniesIsCaught) {
  auto routine =
      routine_in("subroutine f(s, t)\ncall g(s, t)\nend\nsubroutine g(x, y)\ny = x\nend");
  std::get<core::Call>(routine.body.at(0).node).arguments[0].reads = false;
  const Trace trace = record(routine, real_data(routine, R"({"s": 1})"), 100);
  ASSERT_TRUE(trace.breach);
  EXPECT_EQ(trace.breach->did, "reads s");
}

TEST(Callees, OneFunctionOfTwoProceduresIsTwoTests) {
  const auto routine = routine_in(R"(subroutine f(x, y)
    external up, down
    y = 0
    if (at(up, x) > 0) y = 1
    if (at(down, x) > 0) y = y + 2
  end
  function at(h, x)
    at = h(x)
  end
  function up(x)
    up = x
  end
  function down(x)
    down = -x
  end)");
  const Verdict verdict = check(routine);
  EXPECT_LE(verdict.status, Status::opaque) << render(*verdict.reason);
  EXPECT_EQ(verdict.exercise.calls.count, 2U);
}

TEST(Callees, ARunSaysWhyItCannotGoOn) {
  const auto fault_of = [](const std::string& rest) {
    const auto routine =
        routine_in("subroutine f(a)\nreal a(2)\ncall g(a(2))\na(1) = 0\nend\n" + rest);
    return support::diagnostic_of(
        [&] { run_direct(routine, real_data(routine, R"({"a": [1, 2]})")); });
  };
  const std::string head = "subroutine g(x)\n";
  EXPECT_TRUE(
      support::says(fault_of(""), "3:1: error: cannot run the call of 'g': pmsc does not have"));
  EXPECT_TRUE(support::says(fault_of(head + "real x(2)\nx(2) = 0\nend"), "x(2) is past the end"));
  EXPECT_TRUE(support::says(fault_of(head + "integer x\nx = 0\nend"), "of another type"));
  EXPECT_TRUE(support::says(fault_of(head + "if (x > 0) stop\nend"), "ends at this STOP in 'g'"));
  EXPECT_TRUE(
      support::says(fault_of(head + "common c\nx = c\nend"), "'c', which 'f' does not mention"));
}

TEST(CompiledRun, NoticesAWrongRewriting) {
  auto routine = routine_in("subroutine f(z, w)\ncomplex z, w(2)\nw(2) = z + w(1)\nend");
  Compiler compiler;
  EXPECT_EQ(check(routine, {.compiler = &compiler}).status, Status::exact);
  std::get<core::Operation>(std::get<core::Assign>(routine.body.at(0).node).value.node).op =
      core::Op::subtract;
  EXPECT_EQ(check(routine).status, Status::exact);
  const Verdict verdict = check(routine, {.compiler = &compiler});
  ASSERT_TRUE(verdict.mismatch);
  EXPECT_EQ(verdict.mismatch->form, "gfortran");
  EXPECT_EQ(verdict.mismatch->subject, "w(2)@end");
}

TEST(CompiledRun, IsGivenComplexDataThatSinglePrecisionCanHold) {
  const auto routine = routine_in(
      "subroutine f(z, w)\ncomplex z(3), w\nw = z(2) * 0.1d0\nz(1) = cmplx(0.1d0 * real(w), 0.3d0 "
      "* aimag(w))\nend");
  Compiler compiler;
  const Verdict verdict = check(routine, {.compiler = &compiler});
  EXPECT_EQ(verdict.status, Status::exact) << render(*verdict.reason);
  EXPECT_GT(verdict.exercise.compiled_runs, 0U);
}

TEST(CompiledRun, ReadsLongLinesOfFixedFormAsPmscDoes) {
  const std::string text = "      subroutine f(y)\n      y = 1" + std::string(59, ' ') +
                           "+ 2 + 3 + 4 + 5 + 6 + 7\n      end\n";
  const auto routine = parser::Library().routines("long.f", text).at(0);
  ASSERT_EQ(first_output(routine), "28");
  Compiler compiler;
  const Verdict verdict = check(routine, {.compiler = &compiler});
  EXPECT_EQ(verdict.status, Status::exact);
  EXPECT_GT(verdict.exercise.compiled_runs, 0U);
}

TEST(CompiledRun, SaysWhyARoutineWasNotCompared) {
  const auto reason = [](const std::string& text) {
    Compiler compiler;
    const Verdict verdict = check(routine_in(text), {.compiler = &compiler});
    EXPECT_EQ(verdict.exercise.compiled_runs, 0U);
    return verdict.exercise.not_compiled;
  };
  EXPECT_EQ(reason("subroutine f(y)\ny = t\nend"), "its runs use an undefined value");
  EXPECT_EQ(reason("subroutine f(y)\nclose(7)\nend"), "its runs use files");
  EXPECT_EQ(reason("subroutine f(y)\nreal(16) y\ny = 1\nend"), "it has a kind wider than 8 bytes");
  EXPECT_EQ(reason("subroutine f(y)\nreal(8) y\ny = y / 3.0_16\nend"),
            "its runs do arithmetic in which compilers may differ");
  EXPECT_EQ(reason("x = 1\nend"), "it is a main program");
  EXPECT_TRUE(reason("module m\nprivate\ncontains\nsubroutine f(y)\ny = 1\nend subroutine\nend")
                  .starts_with("a driver cannot call it"));
}

}  // namespace
}  // namespace pmsc::validate
