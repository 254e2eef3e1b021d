#pragma once

#include <map>
#include <utility>

#include "pm/source/layout.hpp"

namespace pmsc::pm {

/// Makes the nodes that hide from Fold what it cannot handle.
class Blenders {
 public:
  /// A blender's source is `predicate ? then : otherwise`, where ⊥ means the cell's value at the
  /// blender's place.
  struct Choice {
    const Test* predicate = nullptr;
    Tree then = nullptr;
    Tree otherwise = nullptr;
  };

  Blenders(Graph& graph, Layout& layout) : graph_(graph), layout_(layout) {}

  /// The effect of the IF at `place`, from the effects of its branches (the paper's section 3.3):
  /// the predicate is dragged down to the leaves, and each pair of leaves becomes a blender.
  Tree blend(Place place, VariableId variable, Literal predicate, Tree then, Tree otherwise);

  /// The term "this cell as it is at `place`": a blender over all cells, with no choice. It can
  /// stand for any part of an effect that ends there. `cell` is in the terms of that place.
  Tree snapshot(Place place, VariableId variable, const Linears& cell);

  /// Null for any node that `blend` did not make.
  [[nodiscard]] const Choice* choice_of(NodeId node) const;

 private:
  Tree add_blender(Place place, VariableId variable, Choice choice, Tree region);

  Graph& graph_;
  Layout& layout_;
  std::unordered_map<NodeId, Choice> choices_;
  std::map<std::pair<int, VariableId>, NodeId> snapshots_;  ///< By rank.
};

}  // namespace pmsc::pm
