#include "cli/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <optional>
#include <set>
#include <thread>
#include <utility>
#include <vector>

#include "core/attempt.hpp"
#include "core/budget.hpp"

namespace pmsc::cli {
namespace {

using Work = std::function<Delivery(std::size_t)>;

/// Nothing if the other jobs made this one meet a limit.
std::optional<Delivery> attempt_beside_others(const Work& work, std::size_t index) {
  const core::Attempt attempt;
  try {
    Delivery delivery = work(index);
    if (!attempt.was_hindered()) return delivery;
  } catch (const std::exception&) {
    if (!attempt.was_hindered()) throw;
  }
  return std::nullopt;
}

class OrderedJobs {
 public:
  OrderedJobs(std::size_t count, const Work& work) : work_(&work), finished_(count) {}

  void run(std::size_t jobs) {
    const std::size_t count = finished_.size();
    while (next_to_start_ < count) {
      if (const std::size_t threads = std::min(jobs, count - next_to_start_); threads > 1) {
        run_together(threads);
      } else {
        alone_.insert(next_to_start_++);
      }
      // The other threads have ended, so even the pages of their stacks are free again.
      for (const std::size_t index : std::exchange(alone_, {})) deliver(index, (*work_)(index));
    }
  }

 private:
  /// Until all jobs are done, or one has been hindered.
  void run_together(std::size_t threads) {
    stop_ = false;
    {
      std::vector<std::jthread> others;
      for (std::size_t started = 1; started < threads; ++started) {
        others.emplace_back([this] { take_jobs(); });
      }
      take_jobs();
    }
    if (failure_) std::rethrow_exception(failure_);
  }

  void take_jobs() {
    try {
      core::run_on_deep_stack([this] {
        while (!stop_) {
          const std::size_t index = next_to_start_++;
          if (index >= finished_.size()) return;
          if (auto delivery = attempt_beside_others(*work_, index)) {
            deliver(index, std::move(*delivery));
            continue;
          }
          stop_ = true;
          const std::scoped_lock lock(mutex_);
          alone_.insert(index);
        }
      });
    } catch (...) {
      stop_ = true;
      const std::scoped_lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
    }
  }

  void deliver(std::size_t index, Delivery delivery) {
    const std::scoped_lock lock(mutex_);
    finished_[index] = std::move(delivery);
    while (next_to_deliver_ < finished_.size() && finished_[next_to_deliver_]) {
      const auto ready = std::exchange(finished_[next_to_deliver_], std::nullopt);
      if (*ready) (*ready)();
      ++next_to_deliver_;
    }
  }

  const Work* work_;
  std::atomic<std::size_t> next_to_start_ = 0;
  std::atomic<bool> stop_ = false;
  std::mutex mutex_;  ///< Guards the rest.
  std::vector<std::optional<Delivery>> finished_;
  std::size_t next_to_deliver_ = 0;
  std::set<std::size_t> alone_;  ///< The jobs to run with no other beside them.
  std::exception_ptr failure_;
};

}  // namespace

void run_in_order(std::size_t count, int jobs, const Work& work) {
  core::run_on_deep_stack([&] { OrderedJobs(count, work).run(static_cast<std::size_t>(jobs)); });
}

}  // namespace pmsc::cli
