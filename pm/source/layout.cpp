#include "pm/source/layout.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "core/budget.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm {
namespace {

void note_writer(BlockLayout& block, VariableId variable, int position) {
  std::vector<int>& positions = block.writers[variable];
  if (positions.empty() || positions.back() != position) positions.push_back(position);
}

void note_writers(BlockLayout& block, const BlockLayout& inner, int position) {
  for (const auto& [variable, positions] : inner.writers) note_writer(block, variable, position);
}

/// "The variable is a whole number of steps from its first value", where that is affine.
Tree stride_condition(Forest& forest, const Loop& loop, Context context) {
  const Integer stride = abs(loop.step.constant());
  if (!loop.step.is_constant() || stride <= 1 || context == nullptr) return forest.yes();
  return graft(forest, loop.first, context, [&](Tree first, Context) {
    if (is_none(first)) return first;
    const Linear distance = Linear(forest.index(loop.depth)) - first->args[0];
    return forest.zero(distance - (stride * forest.floor(distance, stride)));
  });
}

/// The Boolean tree "this iteration reaches the loop's `Next`".
Tree reaches_latch(Forest& forest, const BlockLayout& body, const Domain* outside) {
  if (body.latch == nullptr) return forest.none();
  Tree all = forest.yes();
  for (const Domain* domain = body.latch->domain; domain != outside; domain = domain->outer) {
    all = splice(forest, domain->condition, all, forest.none());
  }
  return all;
}

}  // namespace

std::span<const int> writers_in(const BlockLayout& block, VariableId variable) {
  const auto found = block.writers.find(variable);
  return found == block.writers.end() ? std::span<const int>() : found->second;
}

int dimensions_of(const Graph& graph, VariableId variable) {
  return static_cast<int>(variable_of(graph, variable).dimensions.size());
}

Node copying_node(const Graph& graph, NodeKind kind, VariableId variable, Tree cell) {
  return {.kind = kind,
          .ports = {Port{.variable = variable, .cell = cell}},
          .formula = {.kind = Formula::Kind::port, .type = variable_of(graph, variable).type},
          .variable = variable,
          .cell = cell};
}

Layout::Layout(Program& program) : graph_(program.graph), points_(graph_.nodes.size()) {
  const BlockLayout& body = lay_out(program.body, {}, &graph_.domains.front(), {});
  for (VariableId id = 0; std::cmp_less(id, graph_.variables.size()); ++id) {
    const core::Variable& variable = variable_of(graph_, id);
    if (!variable.output) continue;
    const int dimensions = dimensions_of(graph_, id);
    Node output = copying_node(graph_, NodeKind::output, id,
                               graph_.forest.value(graph_.forest.indices(dimensions)));
    output.text = {variable.position, variable.name};
    output.rank = rank_ + 1;
    add(std::move(output), end_of(body), dimensions);
  }
}

const BlockLayout& Layout::lay_out(const Block& statements, ProgramPoint owner,
                                   const Domain* domain, std::vector<LoopId> loops) {
  core::check_budget();
  BlockLayout& block = blocks_.emplace_back(BlockLayout{
      .owner = owner, .domain = domain, .loops = std::move(loops), .first_rank = rank_ + 1});
  block.items.reserve(statements.size());
  for (const Statement& statement : statements) {
    const ProgramPoint point = end_of(block);
    block.items.push_back({&statement});
    if (const auto* compute = std::get_if<Compute>(&statement.node)) {
      schedule(compute->node, point);
      const Node& node = node_of(graph_, compute->node);
      if (node.kind == NodeKind::write) note_writer(block, node.variable, point.position);
    } else if (const auto* branch = std::get_if<If>(&statement.node)) {
      lay_out_if(*branch, block, point);
    } else if (const auto* repeat = std::get_if<Repeat>(&statement.node)) {
      lay_out_loop(*repeat, block, point);
    } else {
      block.latch = &block;
    }
    block.items.back().rank_after = ++rank_;
    ++rank_;  // For snapshots, which may copy the statement's own blenders.
  }
  return block;
}

void Layout::lay_out_if(const If& branch, BlockLayout& block, ProgramPoint point) {
  const auto side = [&](const Block& statements, Tree condition) {
    const Domain* domain = add_domain(graph_, block.domain, condition);
    const BlockLayout& inner = lay_out(statements, point, domain, block.loops);
    note_writers(block, inner, point.position);
    if (inner.latch != nullptr) block.latch = inner.latch;
    return &inner;
  };
  BlockLayout::Item& item = block.items.back();
  item.first = side(branch.then_block, branch.condition);
  item.second = side(branch.else_block, negate(graph_.forest, branch.condition));
}

void Layout::lay_out_loop(const Repeat& repeat, BlockLayout& block, ProgramPoint point) {
  Forest& forest = graph_.forest;
  const Loop& loop = loop_of(graph_, repeat.loop);
  const Domain* domain =
      add_domain(graph_, block.domain, loop.bounds == nullptr ? forest.yes() : loop.bounds);
  if (Tree stride = stride_condition(forest, loop, domain->context); stride != forest.yes()) {
    domain = add_domain(graph_, domain, stride);
  }
  std::vector<LoopId> loops = block.loops;
  loops.push_back(repeat.loop);
  const BlockLayout& body = lay_out(repeat.body, point, domain, std::move(loops));
  block.items.back().first = &body;
  note_writers(block, body, point.position);
  if (loop.trip != no_node) {
    schedule(loop.trip, point);
    node_of(graph_, loop.trip).ports = {Port{.source = reaches_latch(forest, body, block.domain)}};
  }
}

void Layout::schedule(NodeId id, ProgramPoint point) {
  node_of(graph_, id).rank = ++rank_;
  settle(id, point, 0);
  graph_.order.push_back(id);
}

NodeId Layout::add(Node node, ProgramPoint point, int cell_indices) {
  const NodeId id = add_node(graph_, std::move(node));
  points_.resize(graph_.nodes.size());
  settle(id, point, cell_indices);
  return id;
}

void Layout::settle(NodeId id, ProgramPoint point, int cell_indices) {
  points_[static_cast<std::size_t>(id)] = point;
  Node& node = node_of(graph_, id);
  if (node.domain == nullptr) node.domain = point.block->domain;
  node.loops = point.block->loops;
  node.context.clear();
  node.context.reserve(node.loops.size() + static_cast<std::size_t>(cell_indices));
  for (const LoopId loop : node.loops) node.context.push_back(loop_of(graph_, loop).variable);
  const auto is_taken = [&](const std::string& name) {
    return std::ranges::find(node.context, name) != node.context.end() ||
           std::ranges::any_of(graph_.parameters,
                               [&](VariableId p) { return variable_of(graph_, p).name == name; });
  };
  for (int subscript = 1; subscript <= cell_indices; ++subscript) {
    std::string name = cell_indices == 1 ? "q" : "q" + std::to_string(subscript);
    while (is_taken(name)) name.insert(0, "q");
    node.context.push_back(std::move(name));
  }
}

}  // namespace pmsc::pm
