#pragma once

#include <cstddef>
#include <functional>

namespace pmsc::cli {

/// What is done with the result of some work, such as printing it. It may be empty.
using Delivery = std::function<void()>;

/// Runs `work(0)` to `work(count - 1)` on up to `jobs` threads with deep stacks. Their deliveries
/// are called in that order, one at a time. The first exception stops all and is passed on.
/// Work that meets a limit because of the other threads is done again, so it must be repeatable.
void run_in_order(std::size_t count, int jobs, const std::function<Delivery(std::size_t)>& work);

}  // namespace pmsc::cli
