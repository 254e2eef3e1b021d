#pragma once

#include <vector>

#include "pm/use/use_graph.hpp"

namespace pmsc::pm {

/// The predicate literals of a domain, outermost first.
std::vector<Literal> guards_of(const Domain* domain);

/// The affine conditions of a domain, the root's included, as one Boolean tree.
Tree affine_part(Forest& forest, const Domain* domain);

/// Narrows the domain of each output to the cells that the routine may write.
void narrow_outputs(UseGraph& uses);

/// Gives a start token to each node that reads nothing, and puts filters between each port and
/// every source that has fewer guards than the edge. In `t = 0; if (p) x = t`, the first write
/// cannot know whether the second runs, so it sends to a filter, which `p` opens.
void insert_filters(UseGraph& uses);

}  // namespace pmsc::pm
