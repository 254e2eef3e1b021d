#pragma once

#include <functional>
#include <map>
#include <unordered_map>
#include <utility>

#include "pm/source/blenders.hpp"
#include "pm/source/layout.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm {

/// A walk back through the *writers* of a block: its statements that may write a variable.
struct WritersLeft {
  const BlockLayout* block = nullptr;
  VariableId variable = 0;
  std::size_t count = 0;   ///< The first `count` writers are still to come.
  std::size_t passed = 0;  ///< How many the walk has behind it.
};

/// Some neighbouring writers, and the effect of them all.
struct Stretch {
  Tree effect = nullptr;
  std::size_t writers = 1;
};

/// Some iterations of the loop at `loop`. They are numbered by `local(-1)`, so that a later one
/// has a greater number whatever the step: the loop's variable is `origin + step * local(-1)`.
struct Iterations {
  ProgramPoint loop;
  VariableId variable = 0;
  Tree range = nullptr;  ///< A Boolean tree in the variable and the number: which iterations.
  Linear origin;
  Substitution cell;  ///< The subscripts, if only one cell is asked about.
};

/// The paper's section 3. The *effect* of a statement on a variable says, for each cell, which
/// write of that statement was the last to that cell, or is ⊥ if there was none. It is an S-tree
/// in the subscripts q1, q2, ... and the variables of the loops around the statement. For
///
///     do i = 1, n
///       a(i + 1) = 0     ! S1
///
/// the assignment has the effect `(q1 = i + 1 -> S1{i} : ⊥)` on `a`, and the loop has
/// `(2 <= q1 <= n + 1 -> S1{q1 - 1} : ⊥)`. An effect has no predicate, and need only be right where
/// its statement runs.
class Effects {
 public:
  /// With `bounded`, an effect that grows large is replaced by a snapshot. That has no finite
  /// domain, so it is not for a graph that is to run as a dataflow program.
  Effects(Graph& graph, Blenders& blenders, bool bounded)
      : graph_(graph), forest_(graph.forest), blenders_(blenders), bounded_(bounded) {}

  /// Of the statement at `point`.
  Tree of(ProgramPoint point, VariableId variable);

  /// Of the iterations of the loop at `point` that come before the one where its variable is
  /// `current`. `cell` says which cell; the result may have any variable that `context` has.
  Tree of_iterations_before(ProgramPoint point, VariableId variable, const Linear& current,
                            const Substitution& cell, Context context);

  /// Of the next writer of a walk, or of several at once, on one cell.
  Stretch of_next(const WritersLeft& left, const Substitution& cell, Context context);

 private:
  /// Which runs of a loop's body an effect must be right for, if the loop can be left early.
  enum class Runs : std::uint8_t { all, going_on, leaving };

  // effects.cpp: the paper's rules.
  Tree of_write(NodeId id);
  Tree of_block(const BlockLayout& block, VariableId variable, Runs runs);
  Tree of_if(ProgramPoint point, VariableId variable, Runs runs);
  Tree of_loop(ProgramPoint point, VariableId variable);
  Tree fold_over(const Iterations& some, Tree body, Context context);

  // iterations.cpp: loops that the paper does not have, with any step or an early exit.
  Tree of_strided_loop(Iterations all, Context context);
  Tree of_loop_with_trip(ProgramPoint point, VariableId variable);
  Tree of_completed_iteration(ProgramPoint point, VariableId variable);
  Tree within(const Iterations& some, Tree body, Context context);
  static const BlockLayout* only_branch(ProgramPoint point, Runs runs);

  // stretches.cpp: passes K writers in log K steps.
  Stretch take_writers(WritersLeft& left, Runs runs);
  Tree of_stretch(const BlockLayout& block, VariableId variable, std::size_t first,
                  std::size_t count);
  Tree of_recent_iterations(const Iterations& earlier, Context context);

  // snapshots.cpp: cuts off what Fold cannot handle, and what grows too large.
  Tree at_cell(const Linears& subscripts, Tree term);
  Tree seen_from_outside(Tree effect, const BlockLayout& branch, VariableId variable);
  Tree made_foldable(Tree effect, const Loop& loop, const BlockLayout& body, VariableId variable);
  Tree kept_small(Tree effect, const Stretch& added, const WritersLeft& left, Runs runs);
  Tree fold_or_snapshot(const Iterations& some, Context context);
  Tree hide(Tree effect, const BlockLayout& block, VariableId variable,
            const std::function<bool(Var)>& is_hidden);
  Tree snapshot_at_end(const BlockLayout& block, VariableId variable);

  Graph& graph_;
  Forest& forest_;
  Blenders& blenders_;
  bool bounded_;
  // Each effect is made once. A stretch is known by its first writer and its length.
  std::unordered_map<std::uint64_t, Tree> statements_;
  std::unordered_map<std::uint64_t, Tree> iterations_;
  std::map<std::pair<std::uint64_t, std::size_t>, Tree> stretches_;
};

/// One number for a statement and a variable.
inline std::uint64_t effect_key(ProgramPoint point, VariableId variable) {
  return (static_cast<std::uint64_t>(item_at(point).rank_after) << 32U) |
         static_cast<std::uint32_t>(variable);
}

}  // namespace pmsc::pm
