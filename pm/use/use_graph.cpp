#include "pm/use/use_graph.hpp"

#include <utility>

namespace pmsc::pm {
namespace {

UseNode as_written(const Node& node) {
  UseNode use{.node = &node, .domain = node.domain};
  use.sources.reserve(node.ports.size());
  for (const Port& port : node.ports) use.sources.push_back(port.source);
  return use;
}

}  // namespace

std::string name_of(const UseGraph& uses, NodeId node) {
  return name_of(*uses.graph, node, node_of(uses, node));
}

std::string port_name(const UseGraph& uses, PortId port) {
  const Node& node = node_of(uses, port.node);
  if (node.kind == NodeKind::filter) return port.port == value_port ? "value" : "gate";
  if (node.ports.empty()) return "start";
  const int read = node.ports[static_cast<std::size_t>(port.port)].read;
  return read > 0 ? "R" + std::to_string(read) : "A" + std::to_string(port.port + 1);
}

core::Type port_type(const UseGraph& uses, PortId port) {
  const core::Type logical{.category = core::Category::logical};
  const Node& node = node_of(uses, port.node);
  if (node.kind == NodeKind::filter) return port.port == value_port ? node.formula.type : logical;
  if (node.ports.empty()) return logical;
  VariableId variable = node.ports[static_cast<std::size_t>(port.port)].variable;
  if (node.kind == NodeKind::blender || node.kind == NodeKind::output) variable = node.variable;
  return variable < 0 ? logical : variable_of(*uses.graph, variable).type;
}

core::Type value_type(const UseGraph& uses, NodeId node) {
  const Node& typed = node_of(uses, node);
  switch (typed.kind) {
    case NodeKind::join:
      return {.category = core::Category::logical};
    case NodeKind::trip:
      return {};
    case NodeKind::blender:
    case NodeKind::input:
    case NodeKind::undefined:
    case NodeKind::output:
      return variable_of(*uses.graph, typed.variable).type;
    default:
      return typed.formula.type;
  }
}

std::vector<std::string> source_context(const UseGraph& uses, NodeId node) {
  std::vector<std::string> names = node_of(uses, node).context;
  if (node_of(uses, node).kind != NodeKind::trip) return names;
  for (const Loop& loop : uses.graph->loops) {
    if (loop.trip == node) names.push_back(loop.variable);
  }
  return names;
}

UseGraph sources_only(Graph& graph) {
  complete(graph);
  UseGraph uses;
  uses.graph = &graph;
  uses.order = graph.order;
  uses.nodes.reserve(graph.nodes.size());
  for (const Node& node : graph.nodes) uses.nodes.push_back(as_written(node));
  return uses;
}

NodeId add_node(UseGraph& uses, Node node) {
  uses.nodes.push_back(as_written(uses.added.emplace_back(std::move(node))));
  return static_cast<NodeId>(uses.nodes.size()) - 1;
}

}  // namespace pmsc::pm
