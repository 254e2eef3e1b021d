#include <gtest/gtest.h>

#include "tests/support/parsed.hpp"
#include "tests/validate/samples.hpp"
#include "validate/check/check.hpp"

namespace pmsc::validate {
namespace {

constexpr const char* fussy_routine = R"(subroutine f(job, m, n, k, a, rows, room, info)
  character job
  integer rows, room
  real a(rows, *)
  logical lsame
  info = 0
  if (.not. lsame(job, 'A') .and. .not. lsame(job, 'B')) then
    info = -1
  else if (m < n) then
    info = -2
  else if (k < 0 .or. k > n) then
    info = -3
  else if (rows < max(1, m)) then
    info = -4
  else if (room < 3*m + n*n + 500) then
    info = -5
  end if
  if (info /= 0) return
  if (lsame(job, 'A')) a(1, 1) = a(2, 1)
  if (k > 37) a(1, 2) = a(1, 1)
  call solve(info)
  if (info == 0) a(2, 2) = a(1, 2)
end)";

TEST(InputSearch, GetsPastArgumentChecks) {
  const auto routine = routine_in(fussy_routine);
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const Verdict verdict = check(routine, {.seed = seed});
    EXPECT_EQ(verdict.status, Status::opaque);
    EXPECT_EQ(verdict.exercise.reads_missed, std::vector<int>{}) << "seed " << seed;
  }
}

TEST(InputSearch, RespectsSettingsAndAssumptions) {
  const auto routine = routine_in(fussy_routine);
  Model model(routine,
              {.settings = {{"k", 2}}, .assumptions = support::parsed({"m = 2*n + 61", "n >= 4"})});
  const auto runs = covering_runs(routine, model.survey(), model.graph(), {}, 1);
  ASSERT_FALSE(runs.empty());
  for (const auto& run : runs) {
    const auto value = [&](int id) {
      return std::get<std::int64_t>(run.data.variables[id].values[0]);
    };
    EXPECT_EQ(value(1), (2 * value(2)) + 61);
    EXPECT_GE(value(2), 4);
    EXPECT_EQ(value(3), 2);
  }
}

TEST(InputSearch, DoesNotCountAReadThatCannotRun) {
  const auto routine = routine_in(R"(subroutine f(n, x, y)
    if (n > 3 .and. n < 2) x = y
    y = x
  end)");
  EXPECT_EQ(check(routine).exercise.reads_missed, std::vector<int>{1});
}

TEST(InputSearch, ChecksAPrefixOfARunThatNeverEnds) {
  const Verdict verdict = check(routine_in(R"(subroutine f(x, y)
    do
      if (x > y) x = y + 1
    end do
  end)"));
  EXPECT_EQ(verdict.status, Status::exact);
  EXPECT_EQ(verdict.exercise.reads_missed, std::vector<int>{});
}

TEST(InputSearch, GetsPastALongLoopWithConstantBounds) {
  const Verdict verdict = check(routine_in(R"(subroutine f(a, s)
    real a(20000)
    do i = 1, 20000
      a(i) = 0
    end do
    s = a(17)
  end)"),
                                {.forms = {Form::sre}});
  EXPECT_EQ(verdict.exercise.reads_missed, std::vector<int>{});
}

}  // namespace
}  // namespace pmsc::validate
