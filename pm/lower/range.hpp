#pragma once

#include "pm/lower/pieces.hpp"

namespace pmsc::pm::lowering {

/// The values of a loop's variable, if nothing leaves the loop early.
struct Range {
  int depth = 0;  ///< The variable is `index(depth)`.
  Var index = nullptr;
  Tree first = nullptr;
  Tree last = nullptr;  ///< Null for a WHILE.
  Linear step = 1;
  Tree bounds = nullptr;  ///< A Boolean tree, or null if it would have too many cases.
};

Range counted_range(const Pieces& pieces, int depth, Tree first, Tree last, const Linear& step);
Range endless_range(const Pieces& pieces, int depth);

/// The value of the variable after the last iteration. Null unless the step is a constant.
Tree past_the_end(const Pieces& pieces, const Range& range);

// These two need a constant step.

/// A Boolean tree: the variable has not gone past `limit`.
Tree is_up_to(const Pieces& pieces, const Range& range, Tree limit);

/// The first iteration in which an affine condition holds, were there no last one; ⊥ if none.
Tree first_where(const Pieces& pieces, const Range& range, Tree condition);

}  // namespace pmsc::pm::lowering
