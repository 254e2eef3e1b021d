#include "pm/behind.hpp"

#include <set>

#include "core/budget.hpp"

namespace pmsc::pm {

Behind behind_blenders(Graph& graph, PortId port) {
  Behind behind;
  std::set<NodeId> seen;
  for (std::vector<PortId> pending{port}; !pending.empty();) {
    core::check_budget();
    const PortId next = pending.back();
    pending.pop_back();
    for (Tree vertex : vertices(source_of(graph, next.node, next.port))) {
      if (vertex->kind != VertexKind::node || !seen.insert(vertex->target).second) continue;
      const bool is_blender = node_of(graph, vertex->target).kind == NodeKind::blender;
      (is_blender ? behind.blenders : behind.sources).push_back(vertex->target);
      if (is_blender) pending.push_back({vertex->target, 0});
    }
  }
  return behind;
}

}  // namespace pmsc::pm
