#pragma once

#include <map>

#include "pm/lower/range.hpp"
#include "pm/lower/scalars.hpp"
#include "pm/lower/syntax.hpp"

namespace pmsc::pm::lowering {

/// What a variable holds when an iteration starts, if it holds `entry` before the first and each
/// leaves `end` in it. Like `end`, the result is a tree in the loop's variable.
Tree carried_value(const Pieces& pieces, const Range& range, Tree entry, Tree end);

/// What the scalars that a loop writes hold when an iteration starts, as far as that is affine or a
/// stride. The values are also right one step past the end. Two kinds are found: a variable that
/// grows by the same amount in each iteration of a range, and one whose new value does not depend
/// on an old one.
std::map<VariableId, Tree> values_at_head(const Pieces& pieces, const Graph& graph,
                                          Outlines& outlines, const core::Statement& loop,
                                          const Range& range, const Scalars& entry);

}  // namespace pmsc::pm::lowering
