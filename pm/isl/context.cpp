#include <isl/options.h>

#include <chrono>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "core/budget.hpp"
#include "pm/isl/bridge.hpp"

namespace pmsc::pm {
namespace {

using Deadline = std::chrono::steady_clock::time_point;

/// isl has no time limit of its own, so one thread aborts the contexts whose time is up.
class Watchdog {
 public:
  /// Never destroyed: threads that end after `main` still tell it so.
  static Watchdog& instance() {
    static auto* const watchdog = new Watchdog;
    return *watchdog;
  }

  /// The end of time stops the watch.
  void watch(isl_ctx* context, Deadline deadline) {
    const std::scoped_lock lock(mutex_);
    isl_ctx_resume(context);
    deadlines_.erase(context);
    if (deadline == Deadline::max()) return;
    deadlines_[context] = deadline;
    if (!std::exchange(started_, true)) std::thread([this] { patrol(); }).detach();
  }

 private:
  [[noreturn]] void patrol() {
    for (;;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      const std::scoped_lock lock(mutex_);
      for (const auto& [context, deadline] : deadlines_) {
        if (deadline <= std::chrono::steady_clock::now()) isl_ctx_abort(context);
      }
    }
  }

  std::mutex mutex_;
  std::map<isl_ctx*, Deadline> deadlines_;
  bool started_ = false;
};

class ThreadContext {
 public:
  ThreadContext() { isl_options_set_on_error(context_, ISL_ON_ERROR_CONTINUE); }
  ~ThreadContext() {
    Watchdog::instance().watch(context_, Deadline::max());
    isl_ctx_free(context_);
  }
  ThreadContext(const ThreadContext&) = delete;
  ThreadContext& operator=(const ThreadContext&) = delete;

  isl_ctx* get() {
    if (const Deadline now = core::TimeLimit::deadline(); now != deadline_) {
      deadline_ = now;
      Watchdog::instance().watch(context_, now);
    }
    return context_;
  }

 private:
  isl_ctx* context_ = isl_ctx_alloc();
  Deadline deadline_ = Deadline::max();
};

}  // namespace

isl::ctx isl_context() {
  thread_local ThreadContext context;
  return context.get();
}

void rethrow_isl_failure() {
  core::check_budget_now();
  throw;
}

}  // namespace pmsc::pm
