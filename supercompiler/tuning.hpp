#pragma once

#include <cstddef>
#include <cstdint>

#include "core/tuning.hpp"

// The thresholds and caps of supercompiler/.

namespace pmsc::supercompiler::tuning {

using core::Affects;
using core::Knob;

// Equal predicates

/// Pairs of vertices visited to show that two operands have the same source.
inline Knob<int> comparison_steps{"super.comparison_steps", Affects::precision, {200, 0}};
/// Levels of run-time integers that are compared, as in `x(p(q(i)))`.
inline Knob<int> integer_levels{"super.integer_levels", Affects::precision, {3, 0}};

// Driving

/// Leaves of the smallest subtree whose result is remembered.
inline Knob<std::uint32_t> smallest_recalled{"super.smallest_recalled", Affects::speed, {8, 0}};
/// The latest alike facts that a test is compared with.
inline Knob<std::size_t> facts_compared{"super.facts_compared", Affects::precision, {8, 0}};
/// Tests that are noted for a driven tree, and facts for a return to a blender.
inline Knob<std::size_t> tests_noted{"super.tests_noted", Affects::length, {16, 0}};

// Folding

/// Laps of a loop that may be driven apart from its function.
inline Knob<std::size_t> most_laps{"super.most_laps", Affects::length, {4, 0}};
/// Widenings of one configuration, before it keeps nothing.
inline Knob<std::size_t> most_widenings{"super.most_widenings", Affects::length, {8, 0}};
/// Tests that folding may pass in any case.
inline Knob<std::size_t> free_work{"super.free_work", Affects::length, {400, 0}};
/// Tests that it may pass for each leaf of an equation.
inline Knob<std::size_t> work_per_leaf{"super.work_per_leaf", Affects::length, {8, 0}};
/// Leaves of one equation that count for that.
inline Knob<std::size_t> most_leaves_counted{"super.most_leaves_counted", Affects::length, {16, 0}};
/// Times that it may finish a blender again, beyond once for each.
inline Knob<std::size_t> free_repeats{"super.free_repeats", Affects::length, {24, 0}};
/// Its effort in a routine with run-time integers or calls.
inline Knob<std::int64_t> dynamic_folding_steps{
    "super.dynamic_folding_steps", Affects::length, {3000, 0}};
/// Repeated blenders in a graph that is not compared with the retreat.
inline Knob<std::size_t> few_repeats{"super.few_repeats", Affects::length, {4, 0}};

// Minimisation

/// Rounds of the passes that drop functions.
inline Knob<int> most_rounds{"super.most_rounds", Affects::length, {6, 0}};
/// Leaves of a folded graph that is tidied, and not only pruned.
inline Knob<std::size_t> largest_tidied_graph{
    "super.largest_tidied_graph", Affects::length, {48, 0}};
/// Leaves of a function that is inlined at all its calls.
inline Knob<std::uint32_t> largest_copied{"super.largest_copied", Affects::length, {3, 0}};
/// Leaves of a recursive function whose laps may be skipped.
inline Knob<std::uint32_t> largest_skipped{"super.largest_skipped", Affects::length, {64, 0}};
/// Leaves of two trees that are compared for what they ask the run.
inline Knob<std::uint32_t> largest_lap_compared{
    "super.largest_lap_compared", Affects::length, {64, 0}};
/// Functions of a graph in which they take in guards.
inline Knob<std::size_t> most_absorbing_functions{
    "super.most_absorbing_functions", Affects::length, {12, 0}};
/// Guards that are tried for one function.
inline Knob<std::size_t> guards_tried{"super.guards_tried", Affects::length, {4, 0}};
/// Guards that one function takes in.
inline Knob<int> guards_absorbed{"super.guards_absorbed", Affects::length, {4, 0}};
/// Leaves of a question in which a lap is folded back.
inline Knob<std::uint32_t> largest_refolded{"super.largest_refolded", Affects::length, {16, 0}};

// Closed forms

/// Leaves of a plain tree that is the answer at once.
inline Knob<std::uint64_t> always_inlined{"super.always_inlined", Affects::length, {12, 0}};
/// Leaves of a tree that is tidied before the program's structure is tried.
inline Knob<std::uint64_t> largest_tidied_first{
    "super.largest_tidied_first", Affects::length, {200, 0}};
/// Leaves of a plain tree that may be the answer.
inline Knob<std::uint64_t> largest_inlined{"super.largest_inlined", Affects::length, {20000, 0}};
/// Functions of a larger graph that is tried for the program's structure.
inline Knob<std::size_t> most_structured_functions{
    "super.most_structured_functions", Affects::length, {2000, 0}};
/// Sources of an answer with the program's structure.
inline Knob<std::size_t> most_structured_writes{
    "super.most_structured_writes", Affects::length, {1000, 0}};
/// The effort for searches that an answer can do without.
inline Knob<std::int64_t> search_steps{"super.search_steps", Affects::length, {60000, 0}};
/// More of that for each source.
inline Knob<std::int64_t> steps_for_a_source{"super.steps_for_a_source", Affects::length, {500, 0}};
/// Copies that one closed form looks behind.
inline Knob<int> most_followed_copies{"super.most_followed_copies", Affects::length, {12, 0}};
/// Leaves of what tidying is told of the read's domain.
inline Knob<std::uint32_t> largest_domain{"super.largest_domain", Affects::length, {32, 0}};
/// Leaves of a condition of the read, or of the end of an iteration, that is used.
inline Knob<std::uint32_t> largest_condition{
    "super.largest_condition", Affects::precision, {1024, 0}};
/// Cases of the operands of a predicate that has a shared key.
inline Knob<std::uint64_t> most_key_cases{"super.most_key_cases", Affects::precision, {256, 0}};
/// Leaves of a guard that survival reasons about.
inline Knob<std::uint32_t> largest_reasoned_static{
    "super.largest_reasoned_static", Affects::precision, {2048, 0}};
/// The same with run-time integers or calls.
inline Knob<std::uint32_t> largest_reasoned_dynamic{
    "super.largest_reasoned_dynamic", Affects::precision, {40, 0}};
/// The effort for one instance against one alliance.
inline Knob<std::int64_t> alliance_steps_static{
    "super.alliance_steps_static", Affects::precision, {30000, 0}};
/// The same with run-time integers or calls.
inline Knob<std::int64_t> alliance_steps_dynamic{
    "super.alliance_steps_dynamic", Affects::precision, {1000, 0}};
/// How often one read may spend all of that.
inline Knob<std::int64_t> alliances_at_full_cost{
    "super.alliances_at_full_cost", Affects::precision, {5, 0}};
/// Leaves of a loop's overwrite that keeps the tests of single iterations.
inline Knob<std::uint32_t> largest_with_pinned{
    "super.largest_with_pinned", Affects::precision, {128, 0}};
/// Leaves of a set of survivors whose hull is taken.
inline Knob<std::uint32_t> largest_hulled{"super.largest_hulled", Affects::precision, {64, 0}};
/// Leaves of a guard that is stated once for all candidates.
inline Knob<std::uint32_t> largest_gate{"super.largest_gate", Affects::length, {8, 0}};
/// Candidates of one loop that are compared in pairs, to part their searches.
inline Knob<std::size_t> most_compared_candidates{
    "super.most_compared_candidates", Affects::length, {48, 0}};
/// Leaves of a tree that still takes an instance that multiplies its cases.
inline Knob<std::uint32_t> largest_branching_chain{
    "super.largest_branching_chain", Affects::length, {40, 0}};
/// Leaves of a guard that is walked as a tree, for its level.
inline Knob<std::uint32_t> largest_walked{"super.largest_walked", Affects::speed, {32, 0}};

// The relation of possible sources

/// Leaves of a set of paths that keeps its predicates.
inline Knob<std::uint32_t> largest_with_predicates{
    "super.largest_with_predicates", Affects::precision, {128, 0}};
/// Leaves of one that keeps its affine tests.
inline Knob<std::uint32_t> largest_affine{"super.largest_affine", Affects::precision, {4096, 0}};

// --explain

/// Steps that are told.
inline Knob<std::size_t> steps_explained{"super.steps_explained", Affects::length, {2000, 0}};
/// Leaves of a tree that is spelled out in a step.
inline Knob<std::uint32_t> largest_explained{"super.largest_explained", Affects::length, {12, 0}};

}  // namespace pmsc::supercompiler::tuning
