#pragma once

#include <string>
#include <vector>

#include "pm/graph.hpp"

namespace pmsc::sre {

/// "Which write does this port see at this instance?" Trees that answer it call `vars[n]`
/// `index(n)`, and are right wherever that instance runs.
struct Question {
  pm::PortId port;
  std::vector<std::string> vars;  ///< The node's context, then the query's own symbols.
  pm::Linears at;                 ///< The instance: one expression for each index of the node.
};

/// The question for every instance of a port.
inline Question general_question(pm::Graph& graph, pm::PortId port) {
  const auto& context = pm::node_of(graph, port.node).context;
  return {port, context, graph.forest.indices(static_cast<int>(context.size()))};
}

}  // namespace pmsc::sre
