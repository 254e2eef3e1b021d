#pragma once

#include <deque>
#include <span>
#include <unordered_map>
#include <vector>

#include "pm/program.hpp"

namespace pmsc::pm {

struct Scope;

/// The point before statement `position` of a block, or its end.
struct Place {
  const Scope* scope = nullptr;
  int position = 0;
  bool operator==(const Place&) const = default;
};

/// A block, with what the walks over it need to know.
struct Scope {
  struct Item {
    const Statement* statement = nullptr;
    const Scope* first = nullptr;   ///< The THEN block, or the loop's body.
    const Scope* second = nullptr;  ///< The ELSE block.
    int rank_after = 0;             ///< For blenders that stand just after the statement.
  };

  Place owner;  ///< Of the IF or loop; no scope for the routine's body.
  const Domain* domain = nullptr;
  std::vector<LoopId> loops;  ///< All that are around it.
  std::vector<Item> items;
  int first_rank = 0;  ///< The nodes inside have this rank or a greater one.
  /// The block whose end is the `Next` of the innermost loop, if that is this one or inside it.
  const Scope* latch = nullptr;
  /// For each variable, the positions of the statements that may write it, ascending.
  std::unordered_map<VariableId, std::vector<int>> writers;
};

inline const Scope::Item& item_at(Place place) {
  return place.scope->items[static_cast<std::size_t>(place.position)];
}

inline Place end_of(const Scope& scope) { return {&scope, static_cast<int>(scope.items.size())}; }

std::span<const int> writers_in(const Scope& scope, VariableId variable);

/// Where everything stands in a program. Making it gives each node its domain, loops, context and
/// rank, and the graph its `order` and its output nodes.
class Layout {
 public:
  explicit Layout(Program& program);

  [[nodiscard]] const Scope& routine() const { return scopes_.front(); }

  /// The point at which a node's ports are read.
  [[nodiscard]] Place place_of(NodeId node) const {
    return places_[static_cast<std::size_t>(node)];
  }

  /// Adds a node that stands at `place` and whose last `cell_indices` indices are subscripts.
  NodeId add(Node node, Place place, int cell_indices);

 private:
  const Scope& lay_out(const Block& block, Place owner, const Domain* domain,
                       std::vector<LoopId> loops);
  void lay_out_if(const If& branch, Scope& scope, Place place);
  void lay_out_loop(const Repeat& repeat, Scope& scope, Place place);
  void schedule(NodeId id, Place place);
  void settle(NodeId id, Place place, int cell_indices);

  Graph& graph_;
  std::deque<Scope> scopes_;
  std::vector<Place> places_;
  int rank_ = 0;
};

/// The input or undefined node of a variable has this rank.
constexpr int entry_rank = 0;

/// A node that copies the value of `cell` of a variable from its one port.
Node copying_node(const Graph& graph, NodeKind kind, VariableId variable, Tree cell);

/// The number of subscripts.
int rank_of(const Graph& graph, VariableId variable);

}  // namespace pmsc::pm
