#pragma once

// What a proof may know of predicates and run-time integers: their facts, the tree of a join, and
// what a trip value is. The iterations before it ran to their end, and the one at it did not.

#include <span>
#include <vector>

#include "pm/proof/examiner.hpp"

namespace pmsc::pm {

/// The affine part of a situation, with the facts of its guards.
std::vector<Tree> affine_premises(const UseGraph& uses, const Situation& here);

/// Does `wanted` hold, guards and all, wherever an instance of `reader` runs in this situation?
/// Each predicate instance becomes one more variable, so this costs more than a plain claim.
bool follows_in_full(const UseGraph& uses, NodeId reader, const Situation& here,
                     const Situation& wanted, std::span<const Instantiation> involved);

}  // namespace pmsc::pm
