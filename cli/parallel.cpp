#include "cli/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "core/budget.hpp"

namespace pmsc::cli {

void run_in_order(std::size_t count, int jobs, const std::function<Delivery(std::size_t)>& work) {
  std::vector<std::optional<Delivery>> finished(count);
  std::atomic<std::size_t> next_to_start = 0;
  std::size_t next_to_deliver = 0;
  std::exception_ptr failure;
  std::mutex mutex;

  const auto deliver = [&](std::size_t index, Delivery delivery) {
    const std::scoped_lock lock(mutex);
    finished[index] = std::move(delivery);
    while (next_to_deliver < count && finished[next_to_deliver]) {
      const auto ready = std::exchange(finished[next_to_deliver], std::nullopt);
      if (*ready) (*ready)();
      ++next_to_deliver;
    }
  };
  const auto worker = [&] {
    try {
      core::run_on_deep_stack([&] {
        for (auto index = next_to_start++; index < count; index = next_to_start++) {
          deliver(index, work(index));
        }
      });
    } catch (...) {
      next_to_start = count;
      const std::scoped_lock lock(mutex);
      if (!failure) failure = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> others;
    const std::size_t threads = std::min(count, static_cast<std::size_t>(jobs));
    for (std::size_t started = 1; started < threads; ++started) others.emplace_back(worker);
    worker();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace pmsc::cli
