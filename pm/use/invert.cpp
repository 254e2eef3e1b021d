#include <fmt/format.h>

#include <utility>

#include "core/budget.hpp"
#include "pm/use/filters.hpp"
#include "pm/use/inverse_path.hpp"
#include "pm/use/unite.hpp"
#include "pm/use/use_graph.hpp"

namespace pmsc::pm {
namespace {

/// Splits a port's tree into paths, and adds the inverse of each to the members of its source.
/// Predicates are dropped from the paths: the filters see to them.
void invert_port(const UseGraph& uses, PortId port, Tree domain,
                 std::vector<std::vector<Tree>>& members) {
  Forest& forest = uses.graph->forest;
  const UseNode& reader = use_of(uses, port.node);
  const Tree source = reader.sources[static_cast<std::size_t>(port.port)];
  const Context anywhere = everywhere(forest);
  for (Path& path :
       paths(forest, choose(forest, domain, source, forest.none(), anywhere), anywhere)) {
    core::check_budget();
    std::erase_if(path.literals,
                  [](Literal literal) { return literal.test->kind == TestKind::predicate; });
    const Context there = use_of(uses, path.leaf->target).domain->context;
    if (there == nullptr) continue;
    members[static_cast<std::size_t>(path.leaf->target)].push_back(
        inverse_path(forest, path.literals, path.leaf, port,
                     static_cast<int>(reader.node->context.size()), there));
  }
}

}  // namespace

std::optional<core::Diagnostic> inversion_refusal(Graph& graph) {
  complete(graph);
  for (const NodeId id : graph.order) {
    const Node& node = node_of(graph, id);
    if (node.kind != NodeKind::integer && node.kind != NodeKind::trip) continue;
    const std::string what = node.kind == NodeKind::trip
                                 ? "how often this loop runs"
                                 : fmt::format("the value of '{}'", node.text.text);
    return core::diagnose(
        core::Fault::unsupported, node.text.position,
        fmt::format("{} has no U-graph: only a run knows {} ({})", graph.routine, what,
                    name_of(graph, id)),
        "A write must know its readers from indices and parameters alone. 'source' and 'run "
        "--engine sre' still work, and --set may remove a run-time integer.");
  }
  return std::nullopt;
}

UseGraph invert(Graph& graph) {
  if (auto refusal = inversion_refusal(graph)) throw core::Error(std::move(*refusal));
  UseGraph uses = sources_only(graph);
  narrow_outputs(uses);
  insert_filters(uses);

  std::vector<std::vector<Tree>> members(uses.nodes.size());
  for (const NodeId id : uses.order) {
    const UseNode& reader = use_of(uses, id);
    if (reader.sources.empty() || reader.domain->context == nullptr) continue;
    const Tree domain = affine_part(graph.forest, reader.domain);
    for (int port = 0; std::cmp_less(port, reader.sources.size()); ++port) {
      invert_port(uses, {id, port}, domain, members);
    }
  }
  for (const NodeId id : uses.order) {
    use_of(uses, id).destination = unite(graph.forest, members[static_cast<std::size_t>(id)]);
  }
  return uses;
}

}  // namespace pmsc::pm
