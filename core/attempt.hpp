#pragma once

#include <chrono>

namespace pmsc::core {

/// This thread's work on one job, while other jobs run. Jobs share the memory and the cores, so one
/// may meet a limit that it would not meet alone. Its result is then void, and it must be run
/// again.
class Attempt {
 public:
  Attempt();
  ~Attempt();
  Attempt(const Attempt&) = delete;
  Attempt& operator=(const Attempt&) = delete;

  /// Did it run out of memory, or out of time while it did not have a core to itself?
  [[nodiscard]] bool was_hindered() const;

  /// Whoever throws for one of these limits says so first, since the error may be caught.
  static void note_out_of_memory();
  static void note_out_of_time();
  /// Of this thread's attempt, if it is making one.
  static bool ran_out_of_memory();

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::nanoseconds core_time_at_start_;
  unsigned stray_shortages_at_start_;
  bool out_of_memory_ = false;
  bool out_of_time_ = false;
};

}  // namespace pmsc::core
