#pragma once

#include <map>
#include <utility>

#include "pm/source/layout.hpp"

namespace pmsc::pm {

/// The blender rule, of the paper's section 3.3. Fold cannot handle a predicate, so an effect names
/// an artificial write instead, a *blender*, which holds the predicate. In
///
///     if (r < x(i)) r = x(i)     ! P1 and S2
///
/// the effect on `r` is not `(P1(i) -> S2{i} : ⊥)` but `B1{i}`. The blender B1 always writes `r`:
/// it copies the value of S2{i} if P1(i) holds, and else the value that `r` had before.
class Blenders {
 public:
  /// A blender's source is `predicate ? then : otherwise`, where ⊥ means the cell's value at the
  /// blender's point.
  struct Choice {
    const Test* predicate = nullptr;
    Tree then = nullptr;
    Tree otherwise = nullptr;
  };

  Blenders(Graph& graph, Layout& layout) : graph_(graph), layout_(layout) {}

  /// The effect of the IF at `point`, from the effects of its branches.
  Tree blend(ProgramPoint point, VariableId variable, Literal predicate, Tree then, Tree otherwise);

  /// The term "whatever this cell holds at `point`". It names a blender that has no choice, and
  /// only copies the cell. The subscripts may have the variables of the loops around the point.
  Tree snapshot(ProgramPoint point, VariableId variable, const Linears& cell);

  /// Null for any node that `blend` did not make.
  [[nodiscard]] const Choice* choice_of(NodeId node) const;

 private:
  Tree add_blender(ProgramPoint point, VariableId variable, Choice choice, Tree region);

  Graph& graph_;
  Layout& layout_;
  std::unordered_map<NodeId, Choice> choices_;
  std::map<std::pair<int, VariableId>, NodeId> snapshots_;  ///< By rank.
};

}  // namespace pmsc::pm
