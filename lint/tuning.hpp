#pragma once

// The limits of lint's search for scenarios. Each knob's second line is what was measured with
// `pmsc lint`. A finding is one of an uninitialised read; MINPACK usually has 4.

#include <cstddef>
#include <cstdint>

#include "core/tuning.hpp"

namespace pmsc::lint::tuning {

using core::Affects;
using Count = core::Knob<std::size_t>;
using Steps = core::Knob<int>;

// clang-format off

/// Steps of one search, after which its finding has no witness.
/// At 0, MINPACK has 36 findings.
inline Steps search_steps{"lint.search_steps", Affects::precision, {.usual = 9'000, .least = 0}};
/// Comparing a test with so many earlier ones counts as a step.
/// If neither this nor the next is counted, 19 hard routines of LAPACK take 15 s, not 11.
inline Steps outcomes_for_a_step{
    "lint.outcomes_for_a_step", Affects::precision, {.usual = 8, .least = 1}};
/// Looking through so many bounds for a contradiction counts as a step.
/// It was measured with the one above.
inline Count bounds_for_a_step{
    "lint.bounds_for_a_step", Affects::precision, {.usual = 2, .least = 1}};
/// Calls of a folded graph that are unrolled. They may recur for ever.
/// At 0, one of 10 findings in a sample of LAPACK loses its witness.
inline Steps most_unrolled_calls{
    "lint.most_unrolled_calls", Affects::precision, {.usual = 6, .least = 0}};
/// Assignments that a value is followed back through.
/// At 0, MINPACK has 36 findings, and that sample 26.
inline Steps most_values_followed{
    "lint.most_values_followed", Affects::precision, {.usual = 8, .least = 0}};
/// The same in loops, where each brings in variables for earlier iterations.
/// At 0, MINPACK has 36 findings.
inline Steps most_followed_in_loops{
    "lint.most_followed_in_loops", Affects::precision, {.usual = 2, .least = 0}};
/// Run-time integers that are equated with what computes them. They too may recur for ever.
/// At 0, MINPACK has 5 findings.
inline Steps most_integers_defined{
    "lint.most_integers_defined", Affects::precision, {.usual = 6, .least = 0}};
/// Outcomes of tests that a witness names.
/// At 1, some witnesses of MINPACK only count their tests.
inline Count most_outcomes_shown{
    "lint.most_outcomes_shown", Affects::length, {.usual = 4, .least = 1}};

// clang-format on

}  // namespace pmsc::lint::tuning
