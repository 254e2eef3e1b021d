#pragma once

#include <deque>
#include <span>
#include <unordered_map>
#include <vector>

#include "pm/program.hpp"

namespace pmsc::pm {

struct BlockLayout;

/// The point before statement `position` of a block, or its end.
struct ProgramPoint {
  const BlockLayout* block = nullptr;
  int position = 0;
  bool operator==(const ProgramPoint&) const = default;
};

/// A block, with what the walks over it need to know.
struct BlockLayout {
  struct Item {
    const Statement* statement = nullptr;
    const BlockLayout* first = nullptr;   ///< The THEN block, or the loop's body.
    const BlockLayout* second = nullptr;  ///< The ELSE block.
    int rank_after = 0;                   ///< For blenders that stand just after the statement.
  };

  ProgramPoint owner;  ///< Of the IF or loop; its block is null for the routine's body.
  const Domain* domain = nullptr;
  std::vector<LoopId> loops;  ///< All that are around it.
  std::vector<Item> items;
  int first_rank = 0;  ///< The nodes inside have this rank or a greater one.
  /// The block that ends in the `Next` of the loop around this one, so that an iteration which
  /// reaches its end goes on. Null unless it is this block or lies inside it.
  const BlockLayout* latch = nullptr;
  /// For each variable, the positions of the statements that may write it, ascending.
  std::unordered_map<VariableId, std::vector<int>> writers;
};

inline const BlockLayout::Item& item_at(ProgramPoint point) {
  return point.block->items[static_cast<std::size_t>(point.position)];
}

inline ProgramPoint end_of(const BlockLayout& block) {
  return {&block, static_cast<int>(block.items.size())};
}

/// What is known whenever the point is reached; null if it never is.
inline Context context_at(ProgramPoint point) { return point.block->domain->context; }

inline const Loop& loop_at(const Graph& graph, ProgramPoint point) {
  return loop_of(graph, std::get<Repeat>(item_at(point).statement->node).loop);
}

std::span<const int> writers_in(const BlockLayout& block, VariableId variable);

/// The point before the writer with this number, from 0.
inline ProgramPoint writer_at(const BlockLayout& block, VariableId variable, std::size_t number) {
  return {&block, writers_in(block, variable)[number]};
}

/// Where everything stands in a program. Making it gives each node its domain, loops, context and
/// rank, and the graph its `order` and its output nodes.
class Layout {
 public:
  explicit Layout(Program& program);

  [[nodiscard]] const BlockLayout& routine() const { return blocks_.front(); }

  /// The point at which a node's ports are read.
  [[nodiscard]] ProgramPoint point_of(NodeId node) const {
    return points_[static_cast<std::size_t>(node)];
  }

  /// Adds a node that stands at `point` and whose last `cell_indices` indices are subscripts.
  NodeId add(Node node, ProgramPoint point, int cell_indices);

 private:
  const BlockLayout& lay_out(const Block& statements, ProgramPoint owner, const Domain* domain,
                             std::vector<LoopId> loops);
  void lay_out_if(const If& branch, BlockLayout& block, ProgramPoint point);
  void lay_out_loop(const Repeat& repeat, BlockLayout& block, ProgramPoint point);
  void schedule(NodeId id, ProgramPoint point);
  void settle(NodeId id, ProgramPoint point, int cell_indices);

  Graph& graph_;
  std::deque<BlockLayout> blocks_;
  std::vector<ProgramPoint> points_;
  int rank_ = 0;
};

/// The input or undefined node of a variable has this rank.
constexpr int entry_rank = 0;

/// A node that copies the value of `cell` of a variable from its one port.
Node copying_node(const Graph& graph, NodeKind kind, VariableId variable, Tree cell);

/// The number of subscripts.
int dimensions_of(const Graph& graph, VariableId variable);

}  // namespace pmsc::pm
