#include <algorithm>
#include <map>
#include <set>
#include <unordered_set>

#include "core/budget.hpp"
#include "pm/lower/meaning.hpp"

namespace pmsc::pm::lowering {
namespace {

/// Turns regions into blocks. It goes backwards, so that when it meets a run-time integer or a
/// join, it already knows whether anything needs that.
class Assembler {
 public:
  Assembler(const Graph& graph, NodeId left_out) : graph_(&graph), left_out_(left_out) {
    need(graph.domains.front().condition);
  }

  Block block_of(const Region& region) {
    core::check_budget();
    Block block;
    for (auto item = region.items.rbegin(); item != region.items.rend(); ++item) {
      std::visit([&](const auto& part) { add(part, block); }, *item);
    }
    std::ranges::reverse(block);
    return block;
  }

  /// In the order in which they were made, which is that of the source.
  [[nodiscard]] const std::set<NodeId>& nodes() const { return nodes_; }
  [[nodiscard]] const Variables& parameters() const { return parameters_; }

 private:
  void add(const Compute& compute, Block& block) {
    const Node& node = node_of(*graph_, compute.node);
    const bool on_demand = node.kind == NodeKind::integer || node.kind == NodeKind::join;
    if (compute.node == left_out_ || (on_demand && !nodes_.contains(compute.node))) return;
    nodes_.insert(compute.node);
    for (const Port& port : node.ports) {
      need(port.cell);
      need(port.source);
    }
    need(node.cell);
    need(node.definition);
    need(node.formula);
    block.push_back({compute});
  }

  void add(const Fork& fork, Block& block) {
    If branch{.condition = fork.then->test, .else_block = block_of(*fork.otherwise)};
    branch.then_block = block_of(*fork.then);
    if (branch.then_block.empty() && branch.else_block.empty()) return;
    need(branch.condition);
    branch.source = fork.source;
    block.push_back({std::move(branch)});
  }

  void add(const Nest& nest, Block& block) {
    const Loop& loop = loop_of(*graph_, nest.loop);
    Repeat repeat{nest.loop, block_of(*nest.body)};
    if (loop.trip != no_node) nodes_.insert(loop.trip);
    need(loop.first);
    need(loop.bounds);
    need(atoms_in(loop.step));
    block.push_back({std::move(repeat)});
  }

  static void add(const Next& next, Block& block) { block.push_back({next}); }

  void need(const Formula& formula) {
    core::check_budget();
    need(formula.affine);
    for (const Formula& operand : formula.operands) need(operand);
  }

  void need(Tree tree) {
    if (tree == nullptr || !seen_.insert(tree).second) return;
    core::check_budget();
    if (tree->test != nullptr && tree->test->kind == TestKind::predicate) {
      nodes_.insert(tree->test->node);
    }
    need(own_atoms(tree));
    need(tree->then);
    need(tree->otherwise);
  }

  void need(const std::vector<Var>& atoms) {
    for (const Var atom : atoms) {
      if (atom->kind == AtomKind::runtime) nodes_.insert(atom->number);
      if (atom->kind == AtomKind::parameter) parameters_.insert(atom->number);
    }
  }

  const Graph* graph_;
  NodeId left_out_;
  std::set<NodeId> nodes_;
  Variables parameters_;
  std::unordered_set<Tree> seen_;
};

/// Numbers those of the nodes that have no number yet. Writes have theirs from the parser.
void number_nodes(Graph& graph, const std::set<NodeId>& nodes, std::map<NodeKind, int>& counts) {
  for (const NodeId id : nodes) {
    Node& node = node_of(graph, id);
    if (node.kind == NodeKind::write || node.number != 0) continue;
    node.number = ++counts[node.kind == NodeKind::trip ? NodeKind::integer : node.kind];
  }
}

/// An argument that is also a loop's variable keeps its name for its value on entry.
void rename_clashing_loops(Lowering& lowering) {
  std::set<std::string> taken;
  for (const VariableId id : lowering.graph.parameters) {
    taken.insert(variable_of(lowering.graph, id).name);
  }
  for (Loop& loop : lowering.graph.loops) {
    if (taken.contains(loop.variable)) loop.variable = fresh_name(lowering, loop.variable);
  }
}

}  // namespace

void assemble(Lowering& lowering, const Region& root) {
  Graph& graph = lowering.graph;
  std::map<NodeKind, int> counts;
  if (lowering.program.probe.node != no_node) {
    // What only the probe needs is numbered last, so that a query does not change any name.
    Assembler without_probe(graph, lowering.program.probe.node);
    without_probe.block_of(root);
    number_nodes(graph, without_probe.nodes(), counts);
  }
  Assembler assembler(graph, no_node);
  lowering.program.body = assembler.block_of(root);
  number_nodes(graph, assembler.nodes(), counts);
  Variables parameters = assembler.parameters();
  parameters.insert(graph.parameters.begin(), graph.parameters.end());
  graph.parameters.assign(parameters.begin(), parameters.end());
  settle_facts(lowering, assembler.nodes());
  rename_clashing_loops(lowering);
}

}  // namespace pmsc::pm::lowering
