#pragma once

// The thresholds and caps of the model. The size of a tree is its number of leaves, and a step is
// as in pm/tree/effort.hpp. docs/architecture.md says how to try other values.
//
// Each knob's second line is what was measured with `pmsc graph`. "LAPACK" is every sixth of its
// d*.f files, and its "integers" are the run-time ones.

#include <cstddef>
#include <cstdint>

#include "core/tuning.hpp"

namespace pmsc::pm::tuning {

using core::Affects;
using Size = core::Knob<std::uint32_t>;
using Count = core::Knob<std::size_t>;
using Steps = core::Knob<std::int64_t>;

// clang-format off

// ---- Arithmetic: past each of these caps, isl is asked instead.

/// Inequalities during Fourier-Motzkin elimination.
/// With no cap, 30 dense tests of 8 parameters take over 2 s, not 0.4; at 0, U-graphs take 4 times.
inline Count rows{"pm.rows", Affects::speed, {.usual = 200, .least = 0}};
/// Values tried in the search for an integer point.
/// With no cap, a write to `a(modulo(i, 997) + i/3)` takes over 3 s, not 0.3.
inline Steps choices{"pm.choices", Affects::speed, {.usual = 200, .least = 0}};
/// Residue classes that Fold tries one by one.
/// With no cap, that write takes over 2 s; at 1, random programs with division take 15 times.
inline Steps residues{"pm.residues", Affects::length, {.usual = 12, .least = 1}};

// ---- Trees

/// Systems solved for one context, after which its disequalities are taken to leave a solution.
/// With no cap, 10 distinct parameters from 1 to 9 take over 2 s, not 0.01.
inline Steps disequality_cases{"pm.disequality_cases", Affects::length, {.usual = 64, .least = 1}};
/// The smallest subtree that a walk remembers having seen.
/// At 0, PolyBench takes 1% more instructions.
inline Size remembered{"pm.remembered", Affects::speed, {.usual = 12, .least = 0}};
/// The fewest tests of one expression that become a binary search.
/// With no balancing, 1,000 guarded writes at distinct offsets take 11 times as long.
inline Count balanced{"pm.balanced", Affects::length, {.usual = 16, .least = 2}};

// ---- Lowering: past most of these, a value is a run-time integer or a condition a predicate.

/// Pieces of one expression.
/// With no cap, a sum of 18 ABS takes over 1 s, not 0.01; at 1, LAPACK has 18% more integers.
inline Size expression{"pm.expression", Affects::precision, {.usual = 1024, .least = 1}};
/// Pieces of a value that stands for a variable, and so recurs in all its uses.
/// With no cap, a sum of 7 conditional terms makes its graph 19 times as long.
inline Size variable{"pm.variable", Affects::precision, {.usual = 12, .least = 1}};
/// The same, if all pieces are constants, like the INFO of argument checks.
/// With no cap, 7 conditional bits make a graph 12 times as long; at 1, LAPACK gains 2 predicates.
inline Size flag{"pm.flag", Affects::precision, {.usual = 40, .least = 1}};
/// The same, if the value has a run-time integer.
/// At 12, that sum makes its graph 3 times as long; at 1, LAPACK has 4% more integers.
inline Size runtime_variable{"pm.runtime_variable", Affects::precision, {.usual = 4, .least = 1}};
/// Cases of an affine condition, or of a value where control joins.
/// With no cap, a .NEQV. of 18 tests takes over 1 s, not 0.01; at 1, LAPACK has 3 times the joins.
inline Size guard{"pm.guard", Affects::precision, {.usual = 256, .least = 1}};
/// Cases in which a run-time integer is spelled out.
/// At 0, a loop whose bound an IF on data chooses needs a run-time integer, and has no U-graph.
inline Size choice{"pm.choice", Affects::precision, {.usual = 4, .least = 0}};
/// The largest value or condition that is pruned.
/// With no cap, a .NEQV. of 18 tests takes 0.8 s; at 0, LAPACK's graphs are 6% longer.
inline Size pruned{"pm.pruned", Affects::length, {.usual = 256, .least = 0}};
/// Pieces of a MIN or MAX whose sign is tested piece by piece.
/// With no cap, a test of a sum of 8 ABS takes over 2 s; at 0, LAPACK's graphs are 5% longer.
inline Size extremum{"pm.extremum", Affects::length, {.usual = 16, .least = 0}};
/// Expressions whose run-time integers are kept, to be used again.
/// With no cap, 4,000 indirect reads take 5 times as long; at 1, random programs gain 6% integers.
inline Count available{"pm.available", Affects::precision, {.usual = 16, .least = 1}};

/// Vertices of a tree in which predicates and run-time integers are replaced by their meanings.
inline Size explained{"pm.explained", Affects::precision, {.usual = 200, .least = 1}};
/// Cases of the definition of a run-time integer.
inline Size defined{"pm.defined", Affects::precision, {.usual = 16, .least = 1}};
/// Factors of a product: an index and the extents of an array.
inline Count degree{"pm.degree", Affects::precision, {.usual = 4, .least = 1}};
/// Run-time integers whose facts are tried on one test.
inline Count facts_at_once{"pm.facts_at_once", Affects::length, {.usual = 4, .least = 1}};

// ---- Footprints

/// Steps for the summary of one callee, without those of its own callees.
/// At 400,000, LAPACK's dl*.f take half as long again, and have 3% fewer predicates of calls.
inline Steps summary_steps{"pm.summary_steps", Affects::precision, {.usual = 100'000, .least = 300}};
/// Steps to put one argument's footprint in the caller's terms.
/// At 3,000, LAPACK's dl*.f take as long.
inline Steps placing_steps{"pm.placing_steps", Affects::precision, {.usual = 20'000, .least = 100}};
/// Shapes in one set of cells.
/// At 3, LAPACK's dl*.f take 11% less time, and have 0.2% more predicates of calls.
inline Count shapes{"pm.shapes", Affects::precision, {.usual = 6, .least = 1}};
/// Vertices of the condition of a shape.
inline Count shape_guard{"pm.shape_guard", Affects::precision, {.usual = 96, .least = 1}};
/// Cases of a condition, or of the arguments of a call, that are told apart in a shape.
inline Size shape_cases{"pm.shape_cases", Affects::precision, {.usual = 16, .least = 1}};

// ---- Effects and states

/// Writers in the shortest stretch.
/// With no stretches, 1,000 guarded writes at distinct offsets take 15 times as long.
inline Count stretch{"pm.stretch", Affects::length, {.usual = 8, .least = 2}};
/// Steps for each writer, after which a stretch is given up.
/// With no cap, 32 guarded loops with unrelated bounds take over 2 s, not 0.03.
inline Steps stretch_steps{"pm.stretch_steps", Affects::length, {.usual = 200, .least = 4}};
/// The largest effect of a loop's body that Fold is given whole.
/// With no cap, 1,000 guarded writes at distinct offsets take 10 times as long.
inline Size folded_whole{"pm.folded_whole", Affects::length, {.usual = 64, .least = 1}};
/// The largest effect of a block that is not replaced by a snapshot.
/// With no cap, 12 long routines of LAPACK take 1.8 times as long, and are 5% longer.
inline Size snapshot_size{"pm.snapshot_size", Affects::length, {.usual = 16, .least = 1}};
/// Steps after which Fold is given a snapshot instead.
/// With no cap, a loop with writes at 7 unknown offsets has a graph 120 times as long.
inline Steps snapshot_steps{"pm.snapshot_steps", Affects::length, {.usual = 2000, .least = 0}};
/// Literals that a walk may learn before it ends at a snapshot.
/// With no cap, 16 loops with unrelated bounds take over 2 s, not 0.01.
inline Count snapshot_literals{"pm.snapshot_literals", Affects::length, {.usual = 4, .least = 0}};

// ---- Inversion and relations

/// Quotients in a path whose `@` vertices still get tight bounds.
/// With no cap, a loop under 10 bounds with MODULO has a U-graph 6 times as long.
inline Count tight_quotients{"pm.tight_quotients", Affects::length, {.usual = 2, .least = 0}};
/// The same for factors other than 1 and -1 of the variable of a single `@`.
/// With no cap, a loop under 10 tests such as `3*i > m` takes over 2 s, not 0.01.
inline Steps tight_factors{"pm.tight_factors", Affects::length, {.usual = 3, .least = 0}};
/// Operations of isl on a transitive closure, after which any start may reach any end.
/// With no cap, the 3 slowest of 399 random programs take 8 s or more, not about 3.
inline Count closure{"pm.closure", Affects::precision, {.usual = 2'000'000, .least = 1}};

/// Predicates and run-time integers whose meaning one claim of `verify` is told.
inline Count premises{"pm.premises", Affects::precision, {.usual = 24, .least = 0}};
/// Cases of such a claim.
inline Count proof_cases{"pm.proof_cases", Affects::precision, {.usual = 200, .least = 1}};

// ---- Tidying, measured with `pmsc source` on nine routines of LAPACK and 60 random programs

/// The largest tree whose tests are reordered, by trying each test at each vertex.
/// At 0, random answers are 0.1% longer; with no cap, no shorter.
inline Size largest_reordered{"pm.largest_reordered", Affects::length, {.usual = 24, .least = 0}};
/// Pairs of vertices visited to show that one side of a branch serves for both.
/// At 0, random answers are 6 bytes longer. The walk could be exponential with no cap.
inline Steps substitution_steps{
    "pm.substitution_steps", Affects::length, {.usual = 400, .least = 0}};
/// The largest tree whose terms are compared in pairs, for their commonest spelling.
/// At 0, random answers are 0.4% longer.
inline Size largest_respelled{"pm.largest_respelled", Affects::length, {.usual = 32, .least = 0}};
/// The largest tree that is never listed as a ladder.
/// At 0, the answer for 600 writes under two IFs each takes a tenth more instructions.
inline Size smallest_climbed{"pm.smallest_climbed", Affects::length, {.usual = 6, .least = 0}};
/// The largest modulus of a congruence that is scaled to plain factors, by trying each scale.
/// At 0, lengths are the same, but 12 routines of BLAS state their congruences in another way.
inline Steps largest_modulus{"pm.largest_modulus", Affects::length, {.usual = 64, .least = 0}};
/// The largest Boolean tree that is written as short clauses.
/// At 1, random answers are 4% longer, and LAPACK's leave conditions out.
inline Size largest_printable{"pm.largest_printable", Affects::length, {.usual = 512, .least = 1}};
/// Clauses that are compared in pairs, to drop or merge some.
/// At 0, random answers are 2% longer.
inline Count most_compared_clauses{
    "pm.most_compared_clauses", Affects::length, {.usual = 24, .least = 0}};
/// The largest tree that is listed with one case for each leaf.
/// At 1, LAPACK's answers are 7% longer; with no cap, a chain of 300 checks takes over 2 s.
inline Size largest_regrouped{"pm.largest_regrouped", Affects::length, {.usual = 64, .least = 1}};
/// Literals by which one case for each leaf may be longer than a ladder.
/// LAPACK's answers are 0.04% longer at 0, and 0.5% longer with no cap.
inline Count regrouping_slack{"pm.regrouping_slack", Affects::length, {.usual = 2, .least = 0}};
/// The largest subtree that may be both above a rung and below it.
/// With no cap, LAPACK's answers are 2% longer.
inline Size largest_beside_rung{
    "pm.largest_beside_rung", Affects::length, {.usual = 3, .least = 0}};
/// Vertices of a ladder.
/// At 0, a chain of 300 argument checks takes over 3 s, not 0.06.
inline Count longest_ladder{"pm.longest_ladder", Affects::length, {.usual = 4'000, .least = 0}};
/// The same for one that shares so little that it can be written out as a tree.
/// With no cap, 1,500 guarded writes in a row take 3 times as long.
inline Count longest_plain_ladder{
    "pm.longest_plain_ladder", Affects::length, {.usual = 400, .least = 0}};
/// Paths for each vertex of such a ladder.
/// With no cap, that chain of checks takes over 3 s.
inline Count paths_per_vertex{"pm.paths_per_vertex", Affects::length, {.usual = 3, .least = 0}};

// ---- Model files

/// Tests and calls of the largest subtree that is written again at each use, and not named.
/// With no naming, a condition of 13 clauses takes 1.8 MB, not a few kB.
inline Size repeated{"pm.repeated", Affects::length, {.usual = 3, .least = 1}};
/// Conditions that a node spells out before it names the rest of its domain.
/// With no names, 1,000 nested IFs take 26 times the text.
inline Steps spelled{"pm.spelled", Affects::length, {.usual = 12, .least = 1}};

// clang-format on

}  // namespace pmsc::pm::tuning
