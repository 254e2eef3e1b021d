#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "pm/graph.hpp"

namespace pmsc::pm {

/// A filter passes the token at its `value_port` on if the one at its `gate_port` opens it.
constexpr int value_port = 0;
constexpr int gate_port = 1;

/// What the U-graph adds to a node.
struct UseNode {
  const Node* node = nullptr;
  /// The node's own, but an output has only the cells that the routine may write.
  const Domain* domain = nullptr;
  /// The S-trees of its ports, with filters put in. A node that reads nothing has one port here,
  /// for its start token, and the leaves of a join are the start nodes that send true and false.
  std::vector<Tree> sources;
  /// An M-tree without predicates, right throughout the domain: the inverse of all `sources`.
  Tree destination = nullptr;
  Literal gate;  ///< Of a filter: the predicate instance and the outcome that opens it.
};

/// The U-graph. It leaves the S-graph as it is, and uses its forest and its node ids.
///
/// A token is sent exactly if the instance that receives it runs: filters make the guards of each
/// source, with a filter's own gate, the same as those of the edge. A filter has the loops and rank
/// of a node that it feeds; among equal ranks, filters come first, by number.
struct UseGraph {
  Graph* graph = nullptr;
  std::vector<UseNode> nodes;  ///< By `NodeId`: those of the S-graph, then the `added` ones.
  std::deque<Node> added;      ///< Filters and start nodes.
  std::vector<NodeId> order;   ///< The nodes that belong to the graph, in the program's order.

  UseGraph() = default;
  ~UseGraph() = default;
  UseGraph(UseGraph&&) = default;
  UseGraph& operator=(UseGraph&&) = default;
  UseGraph(const UseGraph&) = delete;
  UseGraph& operator=(const UseGraph&) = delete;
};

inline const UseNode& use_of(const UseGraph& uses, NodeId id) {
  return uses.nodes[static_cast<std::size_t>(id)];
}
inline UseNode& use_of(UseGraph& uses, NodeId id) {
  return uses.nodes[static_cast<std::size_t>(id)];
}
inline const Node& node_of(const UseGraph& uses, NodeId id) { return *use_of(uses, id).node; }

/// As for the S-graph, and `F3`, `Start` (which sends true) and `StartFalse`.
std::string name_of(const UseGraph& uses, NodeId node);

/// `R3` for a read; `value`, `gate` and `start`; otherwise `A` and the port's number from 1.
std::string port_name(const UseGraph& uses, PortId port);

core::Type port_type(const UseGraph& uses, PortId port);
core::Type value_type(const UseGraph& uses, NodeId node);

/// The names that a port's tree has for indices: a trip node's has its loop's variable too.
std::vector<std::string> source_context(const UseGraph& uses, NodeId node);

/// The completed S-graph in this form, with no filters and null destinations. So one function can
/// print, draw or check either graph.
UseGraph sources_only(Graph& graph);

/// Appends a filter or a start node, which is not yet in `order`.
NodeId add_node(UseGraph& uses, Node node);

/// Why a graph has no U-graph, if it has none: it needs a run-time integer. Completes the graph.
std::optional<core::Diagnostic> inversion_refusal(Graph& graph);

/// Completes the graph, puts filters in and inverts it. The graph must outlive the result.
/// Throws `core::Error` with the `inversion_refusal`, or at a limit. `@` vertices are bounded if
/// the graph `is_static`.
UseGraph invert(Graph& graph);

}  // namespace pmsc::pm
