#pragma once

#include <cstdint>
#include <functional>

#include "pm/tree/tree.hpp"

// Bounds work that only improves an answer. It is counted in steps, each a test decided or a branch
// made, so that what an answer looks like never depends on the speed of the machine.

namespace pmsc::pm {

/// Runs `work`, and takes its steps from `steps_left`. Returns false if it was stopped, by an
/// exception, because they ran out. Calls may be nested.
bool within_effort(Forest& forest, std::int64_t& steps_left, const std::function<void()>& work);

/// Runs `work` to its end, at no cost to the calls of `within_effort` around it.
void without_counting(Forest& forest, const std::function<void()>& work);

}  // namespace pmsc::pm
