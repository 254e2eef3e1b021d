#pragma once

#include <chrono>
#include <functional>

namespace pmsc::core {

/// Bounds the time of the work that this thread does while the object lives.
class TimeLimit {
 public:
  explicit TimeLimit(double seconds);
  ~TimeLimit();
  TimeLimit(const TimeLimit&) = delete;
  TimeLimit& operator=(const TimeLimit&) = delete;

  /// When this thread's time is up; the end of time if there is no limit.
  static std::chrono::steady_clock::time_point deadline();

 private:
  std::chrono::steady_clock::time_point outer_deadline_;
  double outer_seconds_;
};

/// Throws a limit `Error` if this thread's time, its stack or the process's memory is used up.
/// It is cheap: call it in every loop and recursion whose length the input decides.
void check_budget();

/// The same, but it looks at the clock on every call.
void check_budget_now();

/// Runs `work` on a stack deep enough for any input within the limits, and passes its exception on.
void run_on_deep_stack(const std::function<void()>& work);

}  // namespace pmsc::core
