#pragma once

#include <optional>
#include <vector>

#include "pm/tree/tree.hpp"

// An IF, ELSE IF chain with compound conditions has exponentially many paths, but is a *ladder*:
// a few tests either end at a leaf or all go on to one subtree, the next *rung*.

namespace pmsc::pm {

/// The tests down to the next rung.
struct Climb {
  Tree tests = nullptr;  ///< With ⊥ in place of the rung. Null if there is no rung.
  Tree rung = nullptr;
};

/// `tree` has no ⊥.
Climb first_climb(Forest& forest, Tree tree);

/// The climbs that lead down to a tree that is small enough to be listed with one case for each
/// leaf. Nothing if the tree is no ladder.
std::optional<std::vector<Climb>> climbs_of(Forest& forest, Tree tree);

inline bool is_ladder(Forest& forest, Tree tree) { return climbs_of(forest, tree).has_value(); }

}  // namespace pmsc::pm
