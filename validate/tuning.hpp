#pragma once

// How hard validation tries. Each value trades the time of a check against how much it compares,
// and none changes an answer. They are no knobs: a check with all knobs at their least must still
// compare as much. `Effort` has the values that `--effort` multiplies.

#include <cstddef>
#include <cstdint>

namespace pmsc::validate::tuning {

/// Steps of one run of the search: in hashed arithmetic; there, if no run has ended; and in real
/// arithmetic, where the steps of callees count too.
constexpr std::uint64_t steps_of_a_run = 5'000;
constexpr std::uint64_t steps_of_a_long_run = 400'000;
constexpr std::uint64_t steps_of_a_real_run = 80'000;
/// Steps of a run on the user's data. Its trace is kept in memory.
constexpr std::uint64_t steps_of_a_given_run = 20'000'000;
/// Steps of a random program's run.
constexpr std::uint64_t steps_of_a_trial = 20'000;

/// Cells in the inputs of a real run of the search.
constexpr std::int64_t cells_of_a_real_run = 20'000;
/// Setting up this many cells counts as a step.
constexpr std::int64_t cells_for_a_step = 8;

/// The first decisions of a run, where arguments are checked. The search repairs a change that
/// trips one of them, at most `repairs` times.
constexpr std::size_t opening_length = 96;
constexpr int repairs = 4;

/// Instances of one read in one run, for the forms that keep no table and so take quadratic time.
constexpr int instances_of_a_read = 2000;
/// Loop sizes for a dataflow run on hashed data. The search may give a size a huge value on a path
/// that does not use it, and the run would still send a token to every iteration's filters.
constexpr std::int64_t size_for_dataflow = 40;

}  // namespace pmsc::validate::tuning
