#pragma once

// What the definitions of run-time integers say of subscripts and steps. With `iy = iy + incy`, the
// S-graph has only `V1(k) = V1(i)`, which needs a search. By the definition
// `V1(i) = 1 + (i - 1)*incy`, that is `k = i or incy = 0`.

#include <optional>
#include <span>

#include "pm/graph.hpp"

namespace pmsc::pm {

/// The tree with a value tree in place of the run-time integer `node`. No test moves above another.
Tree with_definition(Forest& forest, Tree tree, NodeId node, Tree definition);

/// A Boolean tree, right in the context, for "these are one cell". It has no product, and has a
/// run-time integer only where the definitions do not settle the matter.
Tree same_cell(Graph& graph, Context context, std::span<const Linear> a, std::span<const Linear> b);

/// What a context says of the step of a loop.
struct Step {
  Linear value;  ///< A constant, if the context shows it to be 1 or -1.
  int sign = 0;  ///< 0 if it is not known.
};

/// `outer` starts with the values of the loops around it.
Step step_of(Graph& graph, const Loop& loop, std::span<const Linear> outer, Context context);

/// Can the loop end before its last iteration?
bool has_exit(Graph& graph, const Loop& loop);

}  // namespace pmsc::pm
