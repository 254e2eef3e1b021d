#pragma once

#include "supercompiler/drive/driving.hpp"
#include "supercompiler/system.hpp"

namespace pmsc::supercompiler {

/// The folded answer for a system: the same function, in as few words as these passes find.
Answer minimise(const Task& task, System system);

// The passes. Each keeps what the question computes and asks nothing that it did not ask. Those
// that return a truth value say whether they changed anything.

/// Gives each function exactly the variables that it needs, as `index(0)`, `index(1)` and so on,
/// and empties those that are never called. The other passes need this form.
void settle_arguments(pm::Forest& forest, System& system);

/// Replaces each variable that a function's context fixes by its value, so that it needs no
/// argument.
bool fix_constant_arguments(pm::Forest& forest, System& system);

/// Replaces a function that only counts down, with the same outcome wherever it stops, by that.
bool skip_idle_loops(pm::Forest& forest, System& system, Explanation& explanation);

/// Inlines the functions that are no longer than their calls, and those that have one call.
bool inline_small_functions(pm::Forest& forest, System& system, Explanation& explanation);
bool inline_single_calls(pm::Forest& forest, System& system, Explanation& explanation);

/// Merges the functions that unfold to the same infinite tree.
bool merge_equal_functions(pm::Forest& forest, System& system, Explanation& explanation);

/// Where calls of a function are guarded alike, moves the guard into the function:
/// `i >= 2 ? F(i-1) : S1` becomes `F(i-1)`, and `F(k)` begins with `k >= 1 ? ... : S1`.
void absorb_guards(pm::Forest& forest, System& system, Explanation& explanation);

/// Where the question spells out one lap of a small recursive function, calls that. The call may
/// be outside the function's context, so no pass that relies on contexts may follow.
void refold_laps(pm::Forest& forest, System& system, Explanation& explanation);

/// Makes a function of each big subtree that is shared, so that the graph can be written out as
/// trees in linear space.
bool outline_shared_trees(pm::Forest& forest, System& system, Explanation& explanation);

}  // namespace pmsc::supercompiler
