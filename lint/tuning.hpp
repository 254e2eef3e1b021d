#pragma once

#include <cstddef>
#include <cstdint>

#include "core/tuning.hpp"

// The thresholds and caps of lint/.

namespace pmsc::lint::tuning {

using core::Affects;
using core::Knob;

/// Steps of one search for a scenario.
inline Knob<int> search_steps{"lint.search_steps", Affects::precision, {9000, 0}};
/// Earlier tests that one step compares a test with.
inline Knob<int> outcomes_for_a_step{"lint.outcomes_for_a_step", Affects::precision, {8, 1}};
/// Bounds that one step looks through for a contradiction.
inline Knob<std::size_t> bounds_for_a_step{"lint.bounds_for_a_step", Affects::precision, {2, 1}};
/// Calls of a folded graph that are unrolled.
inline Knob<int> most_unrolled_calls{"lint.most_unrolled_calls", Affects::precision, {6, 0}};
/// Assignments that a value is followed back through.
inline Knob<int> most_values_followed{"lint.most_values_followed", Affects::precision, {8, 0}};
/// The same in loops.
inline Knob<int> most_followed_in_loops{"lint.most_followed_in_loops", Affects::precision, {2, 0}};
/// Run-time integers that are tied to what computes them.
inline Knob<int> most_integers_defined{"lint.most_integers_defined", Affects::precision, {6, 0}};
/// Outcomes of tests that a witness names.
inline Knob<std::size_t> most_outcomes_shown{"lint.most_outcomes_shown", Affects::length, {4, 1}};

}  // namespace pmsc::lint::tuning
