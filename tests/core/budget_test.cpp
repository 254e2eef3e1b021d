#include "core/budget.hpp"

#include <gtest/gtest.h>

#include <limits>
#include <stdexcept>
#include <thread>

#include "tests/support/errors.hpp"

namespace pmsc::core {
namespace {

/// Uses at least a kilobyte of stack at each level.
int descend_stack(int levels) {
  check_budget();
  auto* const volatile frame = static_cast<volatile char*>(__builtin_alloca(1024));
  *frame = 1;
  return levels == 0 ? 0 : descend_stack(levels - 1) + *frame;
}

TEST(Budget, TimeLimitEndsALoopAndThenLapses) {
  const Diagnostic error = support::diagnostic_of([] {
    const TimeLimit limit(0.001);
    while (true) check_budget();
  });
  EXPECT_EQ(error.fault, Fault::limit);
  EXPECT_TRUE(support::says(error, "time limit of 0.001 s"));
  EXPECT_NO_THROW(check_budget_now());
}

TEST(Budget, InnerLimitCannotExtendOuterOne) {
  const TimeLimit outer(1000);
  const auto deadline = TimeLimit::deadline();
  for (const double seconds : {2000.0, 1e300, std::numeric_limits<double>::infinity()}) {
    const TimeLimit inner(seconds);
    EXPECT_EQ(TimeLimit::deadline(), deadline);
  }
}

TEST(Budget, RecursionIsStoppedOnAnyThread) {
  const auto overflow = [] {
    EXPECT_TRUE(
        support::says(support::diagnostic_of([] { descend_stack(1 << 30); }), "stack limit"));
  };
  overflow();
  std::thread(overflow).join();
}

TEST(Budget, DeepStackHoldsMoreAndPassesOnLimitsAndExceptions) {
  run_on_deep_stack([] { EXPECT_EQ(descend_stack(20'000), 20'000); });
  EXPECT_THROW(run_on_deep_stack([] { throw std::out_of_range("inner"); }), std::out_of_range);
  const TimeLimit expired(0);
  EXPECT_THROW(run_on_deep_stack(check_budget), Error);
}

}  // namespace
}  // namespace pmsc::core
