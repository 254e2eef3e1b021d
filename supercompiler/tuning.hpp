#pragma once

// The thresholds and caps of the supercompiler. The size of a tree is its number of leaves.
//
// Each knob's second line is what was measured with `pmsc source`. "LAPACK" is nine routines of it
// and BLAS, "random" is 60 random programs with PolyBench, and a length is that of the text.

#include <cstddef>
#include <cstdint>

#include "core/tuning.hpp"

namespace pmsc::supercompiler::tuning {

using core::Affects;
using Size = core::Knob<std::uint32_t>;
using Count = core::Knob<std::size_t>;
using Steps = core::Knob<std::int64_t>;

// clang-format off

// ---- Equal predicates

/// Pairs of vertices visited to show that two operands have the same source.
/// At 0, random folded graphs are 3% longer. The walk could be exponential with no cap.
inline Steps comparison_steps{
    "super.comparison_steps", Affects::precision, {.usual = 200, .least = 0}};
/// Levels of run-time integers that are compared, as in `x(p(q(i)))`. They may recur for ever.
/// At 0, LAPACK's folded graphs are 0.04% longer.
inline Steps integer_levels{"super.integer_levels", Affects::precision, {.usual = 3, .least = 0}};
/// The latest alike facts that a test is compared with.
/// At 0, LAPACK's folded graphs are 3% longer; with no cap, 1,000 writes take 2.4 times as long.
inline Count facts_compared{"super.facts_compared", Affects::precision, {.usual = 8, .least = 0}};

// ---- Folding

/// Tests that are noted for a driven tree, and facts for a return to a blender.
/// With no cap, 3,000 guarded writes take over twice as long.
inline Count tests_noted{"super.tests_noted", Affects::length, {.usual = 16, .least = 0}};
/// Laps of a loop that may be driven apart from its function. The whistle needs some cap.
/// At 0, lengths change by under 0.1%, but a loop-invariant test is asked in every iteration.
inline Count most_laps{"super.most_laps", Affects::length, {.usual = 4, .least = 0}};
/// Attempts at one function, after which folding retreats.
/// No workload reached it. It ends folding even where the solver fails to see an implication.
inline Count most_widenings{"super.most_widenings", Affects::length, {.usual = 8, .least = 0}};
/// Times that blenders may be finished again, beyond once for each, before folding retreats.
/// With no cap, 60 writes under recurring tests take 3.7 s, not 0.02.
inline Count free_repeats{"super.free_repeats", Affects::length, {.usual = 24, .least = 0}};
/// The effort before folding retreats, in a routine with run-time integers or calls.
/// At 0, LAPACK's folded graphs are 3% longer; with no cap, they are the same.
inline Steps dynamic_folding_steps{
    "super.dynamic_folding_steps", Affects::length, {.usual = 3'000, .least = 0}};
/// Repeated blenders in a graph that is not compared with that of the retreat.
/// With no comparison, random folded graphs are 1.5% longer.
inline Count few_repeats{"super.few_repeats", Affects::length, {.usual = 4, .least = 0}};

// ---- Minimisation

/// The largest folded graph that is tidied, and not only pruned.
/// Random folded graphs are 1.2% longer at 0, and 0.2% longer with no cap.
inline Count largest_tidied_graph{
    "super.largest_tidied_graph", Affects::length, {.usual = 48, .least = 0}};
/// The largest body of a function that is walked path by path, to skip or compare its laps.
/// With no comparison, LAPACK's folded graphs are 0.8% longer.
inline Size largest_lap{"super.largest_lap", Affects::length, {.usual = 64, .least = 0}};
/// Functions of a graph in which they take in the guards of their calls.
/// With no cap, 600 loops in a row take 3 times as long.
inline Count most_absorbing_functions{
    "super.most_absorbing_functions", Affects::length, {.usual = 12, .least = 0}};
/// Guards that one function takes in. One may bring another, so there must be a cap.
/// At 0, random folded graphs are 4% longer.
inline Steps guards_absorbed{"super.guards_absorbed", Affects::length, {.usual = 4, .least = 0}};
/// The largest question in which a lap that is spelled out becomes a call.
/// At 0, random folded graphs are 0.4% longer.
inline Size largest_refolded{"super.largest_refolded", Affects::length, {.usual = 16, .least = 0}};

// ---- The choice of a closed form

/// The largest plain tree that is the answer at once.
/// At 0, time and length change by under 1%, but small answers list their cases in another order.
inline core::Knob<std::uint64_t> always_inlined{
    "super.always_inlined", Affects::length, {.usual = 12, .least = 0}};
/// The largest plain tree that is tidied before the program's own IFs are tried.
/// At 0, random answers are 0.2% longer.
inline Size largest_tidied_first{
    "super.largest_tidied_first", Affects::length, {.usual = 200, .least = 0}};
/// The largest plain tree.
/// At 0, LAPACK's answers are 1.6% longer, and two more random reads have no closed form.
inline Size largest_inlined{
    "super.largest_inlined", Affects::length, {.usual = 20'000, .least = 0}};
/// Functions of a larger graph that is tried for the program's own IFs.
/// At 0, a chain of 300 argument checks takes over 3 s, not 0.06.
inline Count most_structured_functions{
    "super.most_structured_functions", Affects::length, {.usual = 2'000, .least = 0}};
/// Sources of an answer that has the program's own IFs.
/// At 0, that chain takes as long, and LAPACK's answers are 2.4% longer.
inline Count most_structured_writes{
    "super.most_structured_writes", Affects::length, {.usual = 1'000, .least = 0}};
/// The effort for searches that an answer can do without.
/// At 0, 40 reads of LAPACK have no closed form; with no cap, its answers are the same.
inline Steps search_steps{"super.search_steps", Affects::length, {.usual = 60'000, .least = 0}};
/// How many times that a rough search may take.
inline Steps rough_effort{"super.rough_effort", Affects::length, {.usual = 4, .least = 1}};
/// More of that for each source.
/// At 0, 1,000 guarded writes in a loop with a run-time bound have no closed form.
inline Steps steps_for_a_source{
    "super.steps_for_a_source", Affects::length, {.usual = 500, .least = 0}};

// ---- Searches

/// The largest part of the read's domain that tidying takes for granted.
/// At 0, random answers are 0.6% longer.
inline Size largest_domain{"super.largest_domain", Affects::length, {.usual = 32, .least = 0}};
/// The largest condition of the read, or of the end of an iteration, that is used.
/// At 0, LAPACK's answers are 2.7% longer.
inline Size largest_condition{
    "super.largest_condition", Affects::precision, {.usual = 1'024, .least = 0}};
/// Cases of the operands of a predicate that may equal another.
/// At 0, LAPACK's answers are 0.2% longer.
inline core::Knob<std::uint64_t> most_key_cases{
    "super.most_key_cases", Affects::precision, {.usual = 256, .least = 0}};
/// The largest guard that survival reasons about.
/// At 0, 53 random relations are not proved tight.
inline Size largest_reasoned_static{
    "super.largest_reasoned_static", Affects::precision, {.usual = 2'048, .least = 0}};
/// The same with run-time integers or calls, where no relation is tight in any case.
/// At 0, LAPACK's answers are 2.4% longer.
inline Size largest_reasoned_dynamic{
    "super.largest_reasoned_dynamic", Affects::precision, {.usual = 40, .least = 0}};
/// The effort for one write against one alliance.
/// At 0, 114 random relations are not proved tight.
inline Steps alliance_steps_static{
    "super.alliance_steps_static", Affects::precision, {.usual = 30'000, .least = 0}};
/// The same with run-time integers or calls.
/// At 0, LAPACK's answers are 1% longer; with no cap, they take 1.5 times as long.
inline Steps alliance_steps_dynamic{
    "super.alliance_steps_dynamic", Affects::precision, {.usual = 1'000, .least = 0}};
/// How often one read may spend all of that.
/// At 0, 115 random relations are not proved tight; no cap makes LAPACK only 0.02% shorter.
inline Steps alliances_at_full_cost{
    "super.alliances_at_full_cost", Affects::precision, {.usual = 5, .least = 0}};
/// The largest guard that is stated once for all candidates.
/// At 0, answers are as long, but two in 21 routines repeat a guard in each search.
inline Size largest_gate{"super.largest_gate", Affects::length, {.usual = 8, .least = 0}};
/// Candidates of one loop that are compared in pairs, to see which can have searches of their own.
/// With no cap, 1,000 guarded writes take 5 times as long; at 0, LAPACK is 0.3% longer.
inline Count most_compared_candidates{
    "super.most_compared_candidates", Affects::length, {.usual = 48, .least = 0}};
/// The largest tree that still takes an instance as a test if that multiplies its cases.
/// Random answers are 0.9% longer at 0, and 0.1% longer with no cap.
inline Size largest_branching_chain{
    "super.largest_branching_chain", Affects::length, {.usual = 40, .least = 0}};

// ---- The relation of possible sources

/// The largest set of paths that keeps its predicates.
/// At 0, 138 random relations are not proved tight.
inline Size largest_with_predicates{
    "super.largest_with_predicates", Affects::precision, {.usual = 128, .least = 0}};
/// The largest set of paths that keeps its affine tests.
/// No workload reached it. A set is written out as its paths, which may be exponentially many.
inline Size largest_affine{
    "super.largest_affine", Affects::precision, {.usual = 4'096, .least = 0}};

// ---- --explain

/// Steps that are told.
/// No workload reached it. More would teach nobody anything.
inline Count steps_explained{
    "super.steps_explained", Affects::length, {.usual = 2'000, .least = 0}};
/// The largest tree that is spelled out in a step.
/// With no cap, the explanations of random programs are 6% longer.
inline Size largest_explained{
    "super.largest_explained", Affects::length, {.usual = 12, .least = 0}};

/// Ways in which the loops around one write may count, if the signs of their steps are not known.
inline Count most_directions{"super.most_directions", Affects::precision, {.usual = 8, .least = 1}};

// clang-format on

}  // namespace pmsc::supercompiler::tuning
