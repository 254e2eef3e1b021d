#pragma once

#include <map>

#include "pm/lower/pieces.hpp"
#include "pm/lower/scalars.hpp"
#include "pm/lower/syntax.hpp"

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

/// What a variable holds when an iteration starts, if it holds `entry` before the first and each
/// leaves `end` in it. Like `end`, the result is a tree in the loop's variable.
Tree carried_value(const Pieces& pieces, const Range& range, Tree entry, Tree end);

/// What the scalars that a loop writes hold when an iteration starts, as far as that is affine.
/// The values are also right one step past the end. Two kinds are found: a variable that grows
/// by the same amount in each iteration, and one whose new value does not depend on an old one.
std::map<VariableId, Tree> values_at_head(const Pieces& pieces, const Graph& graph,
                                          Outlines& outlines, const parser::Statement& loop,
                                          const Range& range, const Scalars& entry);

}  // namespace pmsc::pm::lowering
