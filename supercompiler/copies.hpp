#pragma once

#include <utility>
#include <vector>

#include "pm/graph.hpp"

namespace pmsc::supercompiler {

/// Which nodes are plain copies, by `NodeId`; nodes made later are not. A plain copy is a write
/// whose formula is just one port, where that port is a read that the user wrote, or reads a hidden
/// variable that only plain copies write, as the temporary of a section assignment is.
std::vector<bool> plain_copies(const pm::Graph& graph);

inline bool is_marked(const std::vector<bool>& copies, pm::NodeId node) {
  return std::cmp_less(node, copies.size()) && copies[static_cast<std::size_t>(node)];
}

}  // namespace pmsc::supercompiler
