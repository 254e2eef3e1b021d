#pragma once

// The thresholds and caps of the model. The size of a tree is its number of leaves, and a step is
// as in pm/tree/effort.hpp. docs/architecture.md says how to try other values.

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
inline Count rows{"pm.rows", Affects::speed, {.usual = 200, .least = 0}};
/// Values tried in the search for an integer point, in all.
inline Steps choices{"pm.choices", Affects::speed, {.usual = 200, .least = 0}};
/// Those for one variable.
inline Steps choices_each{"pm.choices_each", Affects::speed, {.usual = 6, .least = 1}};
/// Residue classes that Fold tries one by one.
inline Steps residues{"pm.residues", Affects::length, {.usual = 12, .least = 1}};

// ---- Trees

/// Systems solved for one context, after which its disequalities are taken to leave a solution.
inline Steps disequality_cases{"pm.disequality_cases", Affects::length, {.usual = 64, .least = 1}};
/// The smallest subtree that a walk remembers having seen.
inline Size remembered{"pm.remembered", Affects::speed, {.usual = 12, .least = 0}};
/// The largest tree whose vertices are listed with no hash table.
inline Size searched{"pm.searched", Affects::speed, {.usual = 16, .least = 0}};
/// The fewest tests of one expression that become a binary search.
inline Count balanced{"pm.balanced", Affects::length, {.usual = 16, .least = 2}};

// ---- Lowering: past most of these, a value is a run-time integer or a condition a predicate.

/// Pieces of one expression.
inline Size expression{"pm.expression", Affects::precision, {.usual = 1024, .least = 1}};
/// Pieces of a value that stands for a variable, and so recurs in all its uses.
inline Size variable{"pm.variable", Affects::precision, {.usual = 12, .least = 1}};
/// The same, if all pieces are constants, like the INFO of argument checks.
inline Size flag{"pm.flag", Affects::precision, {.usual = 40, .least = 1}};
/// The same, if the value has a run-time integer.
inline Size runtime_variable{"pm.runtime_variable", Affects::precision, {.usual = 4, .least = 1}};
/// Cases of an affine condition, or of a value where control joins.
inline Size guard{"pm.guard", Affects::precision, {.usual = 256, .least = 1}};
/// Cases in which a run-time integer is spelled out.
inline Size choice{"pm.choice", Affects::precision, {.usual = 4, .least = 0}};
/// The largest value or condition that is pruned.
inline Size pruned{"pm.pruned", Affects::length, {.usual = 256, .least = 0}};
/// Pieces of a MIN or MAX whose sign is tested piece by piece.
inline Size extremum{"pm.extremum", Affects::length, {.usual = 16, .least = 0}};
/// Expressions whose run-time integers are kept, to be used again.
inline Count available{"pm.available", Affects::precision, {.usual = 16, .least = 1}};

// ---- Effects and states

/// Writers in the shortest stretch.
inline Count stretch{"pm.stretch", Affects::length, {.usual = 8, .least = 2}};
/// Steps for each writer, after which a stretch is given up.
inline Steps stretch_steps{"pm.stretch_steps", Affects::length, {.usual = 200, .least = 4}};
/// The largest effect of a loop's body that Fold is given whole.
inline Size folded_whole{"pm.folded_whole", Affects::length, {.usual = 64, .least = 1}};
/// The largest effect of a block that is not replaced by a snapshot.
inline Size snapshot_size{"pm.snapshot_size", Affects::length, {.usual = 16, .least = 1}};
/// Steps after which Fold is given a snapshot instead.
inline Steps snapshot_steps{"pm.snapshot_steps", Affects::length, {.usual = 2000, .least = 0}};
/// Literals that a walk may learn before it ends at a snapshot.
inline Count snapshot_literals{"pm.snapshot_literals", Affects::length, {.usual = 4, .least = 0}};

// ---- Inversion and relations

/// Quotients in a path whose `@` vertices still get tight bounds.
inline Count tight_quotients{"pm.tight_quotients", Affects::length, {.usual = 2, .least = 0}};
/// The same for factors other than 1 and -1 of the variable of a single `@`.
inline Steps tight_factors{"pm.tight_factors", Affects::length, {.usual = 3, .least = 0}};
/// Operations of isl on a transitive closure, after which any start may reach any end.
inline Count closure{"pm.closure", Affects::precision, {.usual = 2'000'000, .least = 1}};

// ---- Model files

/// Tests and calls of the largest subtree that is written again at each use, and not named.
inline Size repeated{"pm.repeated", Affects::length, {.usual = 3, .least = 1}};
/// Conditions that a node spells out before it names the rest of its domain.
inline Steps spelled{"pm.spelled", Affects::length, {.usual = 12, .least = 1}};
/// Columns past which nesting is not indented further.
inline core::Knob<int> indent{"pm.indent", Affects::length, {.usual = 40, .least = 1}};

// clang-format on

}  // namespace pmsc::pm::tuning
