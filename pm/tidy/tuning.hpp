#pragma once

#include <cstddef>
#include <cstdint>

#include "core/tuning.hpp"

// The thresholds and caps of pm/tidy/.

namespace pmsc::pm::tuning {

using core::Affects;
using core::Knob;

/// Leaves of a tree whose tests are reordered.
inline Knob<std::uint32_t> largest_reordered{"tidy.largest_reordered", Affects::length, {24, 0}};
/// Pairs of vertices visited to show that one side of a branch serves for both.
inline Knob<int> substitution_steps{"tidy.substitution_steps", Affects::length, {400, 0}};
/// Leaves of a tree whose terms are compared for their commonest spelling.
inline Knob<std::uint32_t> largest_respelled{"tidy.largest_respelled", Affects::length, {32, 0}};
/// Paths of a Boolean tree that is written as short clauses.
inline Knob<std::uint32_t> largest_printable{"tidy.largest_printable", Affects::length, {512, 1}};
/// Clauses that are compared in pairs, to drop or merge some.
inline Knob<std::size_t> most_compared_clauses{
    "tidy.most_compared_clauses", Affects::length, {24, 0}};
/// The modulus of a congruence that is scaled to plain factors.
inline Knob<int> largest_modulus{"tidy.largest_modulus", Affects::length, {64, 0}};
/// Paths of a tree that is listed with one case for each leaf.
inline Knob<std::uint32_t> largest_regrouped{"tidy.largest_regrouped", Affects::length, {64, 1}};
/// Paths of a tree that is never listed as a ladder.
inline Knob<std::uint32_t> smallest_climbed{"tidy.smallest_climbed", Affects::length, {6, 0}};
/// Literals by which one case for each leaf may be longer than a ladder.
inline Knob<std::size_t> regrouping_slack{"tidy.regrouping_slack", Affects::length, {2, 0}};
/// Leaves of a subtree that may be both above a rung and below it.
inline Knob<std::uint32_t> largest_beside_rung{"tidy.largest_beside_rung", Affects::length, {3, 0}};
/// Vertices of a ladder that could be written out as a tree.
inline Knob<std::size_t> longest_plain_ladder{
    "tidy.longest_plain_ladder", Affects::length, {400, 0}};
/// Vertices of any other ladder.
inline Knob<std::size_t> longest_ladder{"tidy.longest_ladder", Affects::length, {4000, 0}};
/// Paths for each vertex of a tree that can be written out.
inline Knob<std::size_t> paths_per_vertex{"tidy.paths_per_vertex", Affects::length, {3, 0}};

}  // namespace pmsc::pm::tuning
