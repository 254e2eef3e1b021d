#include "pm/graph.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/tree/effort.hpp"

namespace pmsc::pm {

NodeId add_node(Graph& graph, Node node) {
  graph.nodes.push_back(std::move(node));
  return static_cast<NodeId>(graph.nodes.size()) - 1;
}

const Domain* add_domain(Graph& graph, const Domain* outer, Tree condition) {
  Context known = outer == nullptr ? everywhere(graph.forest) : outer->context;
  return &graph.domains.emplace_back(
      Domain{outer, condition, assume(graph.forest, known, condition)});
}

std::vector<Tree> conditions(const Domain* domain) {
  std::vector<Tree> all;
  for (; domain != nullptr; domain = domain->outer) {
    if (domain->condition->kind != VertexKind::value) all.push_back(domain->condition);
  }
  std::ranges::reverse(all);
  return all;
}

Tree source_of(Graph& graph, NodeId node, int port) {
  Tree& source = node_of(graph, node).ports[static_cast<std::size_t>(port)].source;
  if (source == nullptr)
    without_counting(graph.forest, [&] { source = graph.resolver(node, port); });
  return source;
}

void complete(Graph& graph) {
  if (graph.completed) return;
  std::vector<NodeId> reached = graph.order;
  for (std::size_t id = 0; id < graph.nodes.size(); ++id) {
    if (graph.nodes[id].kind == NodeKind::output) reached.push_back(static_cast<NodeId>(id));
  }
  std::vector<bool> listed(graph.nodes.size());
  for (const NodeId node : reached) listed[static_cast<std::size_t>(node)] = true;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    core::check_budget();
    const NodeId node = reached[next];
    for (int port = 0; std::cmp_less(port, node_of(graph, node).ports.size()); ++port) {
      Tree source = source_of(graph, node, port);
      listed.resize(graph.nodes.size());
      for (Tree vertex : vertices(source)) {
        const auto target = static_cast<std::size_t>(vertex->target);
        if (vertex->kind != VertexKind::node || listed[target]) continue;
        listed[target] = true;
        reached.push_back(vertex->target);
      }
    }
  }
  std::ranges::stable_sort(reached, {}, [&](NodeId id) {
    return std::pair(node_of(graph, id).rank, node_of(graph, id).variable);
  });
  int blenders = 0;
  for (const NodeId id : reached) {
    if (Node& node = node_of(graph, id); node.kind == NodeKind::blender) node.number = ++blenders;
  }
  graph.order = std::move(reached);
  graph.completed = true;
}

std::string name_of(const Graph& graph, NodeId node, const Node& named) {
  const std::string number = std::to_string(named.number);
  switch (named.kind) {
    case NodeKind::write:
      return named.number == 0 ? "T" + std::to_string(node) : "S" + number;
    case NodeKind::predicate:
      return "P" + number;
    case NodeKind::join:
      return "J" + number;
    case NodeKind::integer:
    case NodeKind::trip:
      return "V" + number;
    case NodeKind::use:
      return "U" + number;
    case NodeKind::blender:
      return "B" + number;
    case NodeKind::input:
      return variable_of(graph, named.variable).name + "_in";
    case NodeKind::undefined:
      return variable_of(graph, named.variable).name + "_undefined";
    case NodeKind::output:
      return variable_of(graph, named.variable).name + "_out";
    case NodeKind::filter:
      return "F" + number;
    case NodeKind::start:
      break;
  }
  return std::get<bool>(named.formula.constant) ? "Start" : "StartFalse";
}

std::vector<PortId> reads_of(const Graph& graph) {
  std::vector<PortId> reads;
  for (const NodeId id : graph.order) {
    for (int port = 0; std::cmp_less(port, node_of(graph, id).ports.size()); ++port) {
      if (port_of(graph, {id, port}).read != 0) reads.push_back({id, port});
    }
  }
  std::ranges::stable_sort(reads, {}, [&](PortId id) { return port_of(graph, id).read; });
  return reads;
}

const Domain* returning_domain(const Graph& graph) {
  for (const NodeId id : graph.order) {
    const Node& node = node_of(graph, id);
    if (node.kind == NodeKind::use && node.ports.empty() && node.loops.empty()) return node.domain;
  }
  return &graph.domains.front();
}

bool has_loop_over_cells(const Graph& graph, std::span<const LoopId> loops) {
  return std::ranges::any_of(
      loops, [&](LoopId loop) { return loop_of(graph, loop).kind == LoopKind::cells; });
}

bool is_static(const Graph& graph) {
  return std::ranges::none_of(graph.order, [&](NodeId id) {
    const Node& node = node_of(graph, id);
    return node.kind == NodeKind::integer || node.kind == NodeKind::trip ||
           has_loop_over_cells(graph, node.loops);
  });
}

std::vector<std::int64_t> parameter_values(const Graph& graph, const core::Data& data) {
  std::vector<std::int64_t> values(graph.variables.size());
  for (const VariableId id : graph.parameters) {
    values[static_cast<std::size_t>(id)] =
        std::get<std::int64_t>(core::entry_value(data, graph.variables, id, {}));
  }
  return values;
}

}  // namespace pmsc::pm
