#pragma once

#include <vector>

#include "pm/source/blenders.hpp"
#include "pm/source/effects.hpp"
#include "pm/source/layout.hpp"
#include "pm/tree/intern_table.hpp"

namespace pmsc::pm {

/// The paper's section 4, lazily. The *state* of a cell at a point is the last write to it before
/// that point. It is found for one cell at a time, by walking back through effects for as long as
/// some ⊥ is left. No tree for a whole array is ever built.
class States {
 public:
  explicit States(Program& program);

  /// The source of a port: the state, just before its node, of the cell that it reads.
  Tree resolve(NodeId id, int port);

 private:
  /// What is asked on a walk.
  struct Sought {
    VariableId variable = 0;
    Tree cell = nullptr;  ///< A value leaf.
    Substitution subscripts;
    std::size_t most_literals = 0;  ///< A walk whose context grows past this takes a snapshot.
  };

  /// Walks that come to one point with one cell and context share the rest of the way.
  struct KnownState {
    ProgramPoint point;
    VariableId variable = 0;
    Tree cell = nullptr;
    Context context = nullptr;
    std::size_t most_literals = 0;
    Tree state = nullptr;
  };

  Tree of_cells(ProgramPoint point, VariableId variable, Tree cells, Context context);
  Tree before(ProgramPoint point, const Sought& sought, Context context, std::size_t passed = 0);
  Tree past_writer(const WritersLeft& left, const Sought& sought, Context context);
  Tree before_block(const BlockLayout& block, const Sought& sought, Context context);
  Tree fill(Tree effect, ProgramPoint rest, const Sought& sought, Context context,
            std::size_t passed);
  Tree on_entry(VariableId variable, Tree cell);

  Graph& graph_;
  Layout layout_;
  Blenders blenders_;
  bool bounded_;
  Effects effects_;
  InternTable<KnownState> known_;
  std::vector<NodeId> entries_;  ///< By variable.
};

}  // namespace pmsc::pm
