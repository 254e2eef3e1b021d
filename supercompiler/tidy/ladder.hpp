#pragma once

#include "pm/tree/tree.hpp"

// An IF, ELSE IF chain with compound conditions has exponentially many paths, but is a *ladder*:
// a few tests either end at a leaf or all go on to one subtree, the next *rung*.

namespace pmsc::supercompiler {

/// A tree with no more paths than this can be listed with one case for each leaf.
constexpr unsigned most_regrouped_paths = 64;

/// The tests down to the next rung.
struct Climb {
  pm::Tree tests = nullptr;  ///< With ⊥ in place of the rung. Null if there is no rung.
  pm::Tree rung = nullptr;
};

/// `tree` has no ⊥.
Climb first_climb(pm::Forest& forest, pm::Tree tree);

/// Do rungs lead down to a tree that is small enough to be regrouped?
bool is_ladder(pm::Forest& forest, pm::Tree tree);

}  // namespace pmsc::supercompiler
