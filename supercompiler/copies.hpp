#pragma once

#include <vector>

#include "pm/graph.hpp"

namespace pmsc::supercompiler {

/// Which nodes are plain copies, by `NodeId`; nodes made later are not. A plain copy is a write
/// whose formula is just one port, where that port is a read that the user wrote, or reads a hidden
/// variable that only plain copies write, as the temporary of a section assignment is.
std::vector<bool> plain_copies(const pm::Graph& graph);

}  // namespace pmsc::supercompiler
