#include "supercompiler/copies.hpp"

#include <cstddef>

#include "core/budget.hpp"

namespace pmsc::supercompiler {

std::vector<bool> plain_copies(const pm::Graph& graph) {
  std::vector<bool> carries_copies;
  carries_copies.reserve(graph.variables.size());
  for (const core::Variable& variable : graph.variables) {
    carries_copies.push_back(variable.storage == core::Storage::hidden);
  }
  const auto is_copy = [&](const pm::Node& node) {
    if (node.kind != pm::NodeKind::write || node.formula.kind != pm::Formula::Kind::port) {
      return false;
    }
    const pm::Port& port = node.ports[static_cast<std::size_t>(node.formula.number)];
    return port.read != 0 || carries_copies[static_cast<std::size_t>(port.variable)];
  };
  std::vector<bool> copies(graph.nodes.size());
  for (bool changed = true; changed;) {
    core::check_budget();
    changed = false;
    for (const pm::NodeId id : graph.order) {
      const pm::Node& node = pm::node_of(graph, id);
      if (node.kind != pm::NodeKind::write) continue;
      const bool copy = is_copy(node);
      copies[static_cast<std::size_t>(id)] = copy;
      if (!copy && carries_copies[static_cast<std::size_t>(node.variable)]) {
        carries_copies[static_cast<std::size_t>(node.variable)] = false;
        changed = true;
      }
    }
  }
  return copies;
}

}  // namespace pmsc::supercompiler
