#pragma once

#include <vector>

#include "pm/graph.hpp"

namespace pmsc::pm {

/// The nodes that a port's source leads to through any number of blenders, whatever the tests on
/// the way. Each is listed once.
struct Behind {
  std::vector<NodeId> sources;  ///< Writes, inputs and undefined cells: all that the port may see.
  std::vector<NodeId> blenders;
};

Behind behind_blenders(Graph& graph, PortId port);

}  // namespace pmsc::pm
