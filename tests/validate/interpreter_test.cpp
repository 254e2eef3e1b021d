#include "validate/direct/interpreter.hpp"

#include <gtest/gtest.h>

#include <set>

#include "tests/support/errors.hpp"
#include "tests/validate/samples.hpp"

namespace pmsc::validate {
namespace {

TEST(Interpreter, RecordsTheSourceOfEachRead) {
  const auto max = routine_at("examples/max.f90");
  EXPECT_EQ(true_sources(max, real_data(max, R"({"n": 3, "x": [4, 2, 9]})")),
            (Lines{"R1(1) S1", "R2(1) input x(1)", "R3(1) input x(1)", "R1(2) S2(1)",
                   "R2(2) input x(2)", "R1(3) S2(1)", "R2(3) input x(3)", "R3(3) input x(3)"}));
}

TEST(Interpreter, FollowsPlainCopiesOnly) {
  const auto routine = routine_in(R"(subroutine f(a, s)
    real(8) a(3), s, t
    t = a(1)
    a(2) = t
    a(3) = t + 1
    a(1:2) = a(2:3)
    s = a(1) + a(2)
  end)");
  const auto data = real_data(routine, R"({"a": [1, 2, 3]})");
  EXPECT_EQ(true_sources(routine, data, 5, true), Lines{"R5 input a(1)"});
  EXPECT_EQ(true_sources(routine, data, 6, true), Lines{"R6 S3"});
}

TEST(Interpreter, ReadsTheRightSideOfAndOnlyWhenItIsNeeded) {
  const auto routine = routine_in(R"(subroutine f(x, y)
    if (x > 0 .and. y > 0) x = 0
  end)");
  EXPECT_EQ(true_sources(routine, real_data(routine, R"({"x": 0, "y": 1})")), Lines{"R1 input x"});
}

TEST(Interpreter, ALoopWritesItsVariableHoweverItIsLeft) {
  const auto routine = routine_in(R"(subroutine f(n, m, k)
    do k = n, 1, -2
      if (k == m) exit
    end do
  end)");
  const auto last = [&](const char* json) {
    return std::get<std::int64_t>(
        run_direct(routine, real_data(routine, json)).at(0).second.values[0]);
  };
  EXPECT_EQ(last(R"({"n": 5, "m": 3})"), 3);
  EXPECT_EQ(last(R"({"n": 5, "m": 4})"), -1);
  EXPECT_EQ(last(R"({"n": 0, "m": 0})"), 0);
}

TEST(Interpreter, LocatesASubscriptOutOfBounds) {
  const auto routine = routine_in("subroutine f(n, a)\nreal a(n)\na(1) = a(n + 1)\nend");
  const auto fault = support::diagnostic_of(
      [&] { run_direct(routine, real_data(routine, R"({"n": 2, "a": [1, 2]})")); });
  EXPECT_TRUE(support::says(fault, "test.f90:3:8: error: a(3) is out of bounds"));
}

TEST(Interpreter, RefusesAHugeLoopAtOnce) {
  const auto routine = routine_in("subroutine f(n, s)\ndo i = 1, n\ns = s + 1\nend do\nend");
  const auto fault = support::diagnostic_of(
      [&] { run_direct(routine, real_data(routine, R"({"n": 1000000000, "s": 0})")); });
  EXPECT_EQ(fault.fault, core::Fault::limit);
  EXPECT_EQ(fault.line, 2);
}

TEST(Interpreter, KeepsTheWholeStatementsOfARunThatDoesNotEnd) {
  const auto routine = routine_in("subroutine f(s, t)\ndo\ns = s + t\nend do\nend");
  const Trace trace = record(routine, hashed_data(routine, {}), 100);
  ASSERT_TRUE(trace.fault);
  EXPECT_GT(trace.readings.size(), 40U);
  EXPECT_EQ(trace.readings.size() % 2, 0U);
}

TEST(Interpreter, ACallMayWriteEachCellOrNot) {
  const auto routine = routine_in(R"(subroutine f(a, s)
    real a(*)
    a(7) = 0
    call unknown(a)
    s = a(7)
  end)");
  std::set<std::string> seen;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    for (auto& line : true_sources(routine, hashed_data(routine, {}, seed))) seen.insert(line);
  }
  EXPECT_EQ(seen, (std::set<std::string>{"R1(1) input a(1)", "R1(2) input a(2)", "R1(7) S1",
                                         "R1(8) input a(8)", "R2 S1", "R2 S2(7)"}));
}

TEST(Interpreter, AnObserverMayReorderIterationsAndSeesEveryWrite) {
  struct Reverser : Observer {
    std::int64_t schedule(const core::Do& /*loop*/, std::int64_t turn,
                          std::int64_t count) override {
      return count - 1 - turn;
    }
    void write(const Source& instance, CellRef place) override {
      if (instance.id != 0) cells.push_back(place.cell[0]);
    }
    std::vector<std::int64_t> cells;
  } reverser;
  const auto routine = routine_in("subroutine f(a)\nreal a(3)\ndo i = 1, 3\na(i) = 0\nend do\nend");
  Vectors vectors;
  observe(routine, real_data(routine, "{}"), reverser, vectors);
  EXPECT_EQ(reverser.cells, (std::vector<std::int64_t>{3, 2, 1}));
}

}  // namespace
}  // namespace pmsc::validate
