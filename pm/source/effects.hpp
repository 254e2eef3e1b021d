#pragma once

#include <functional>
#include <map>
#include <unordered_map>
#include <utility>

#include "pm/source/blenders.hpp"
#include "pm/source/layout.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm {

/// A walk back through the statements of a block that may write a variable.
struct WritersLeft {
  const Scope* scope = nullptr;
  VariableId variable = 0;
  std::size_t count = 0;   ///< The first so many are still to come.
  std::size_t passed = 0;  ///< The further it has come, the more it may take at once.
};

/// The paper's section 3. The *effect* of a statement on a variable is an S-tree in the loop
/// variables around it and the subscripts `cell(n)`: the last write to that cell while the
/// statement runs, or ⊥. It has no predicate, and is right in the statement's domain.
class Effects {
 public:
  /// With `bounded`, an effect that grows large is replaced by a snapshot. That has no finite
  /// domain, so it is not for a graph that is to run as a dataflow program.
  Effects(Graph& graph, Blenders& blenders, bool bounded)
      : graph_(graph), forest_(graph.forest), blenders_(blenders), bounded_(bounded) {}

  /// Of the statement at `place`.
  Tree of(Place place, VariableId variable);

  /// Of the iterations of the loop at `place` that come before the one where its variable is
  /// `current`. `cell` says which cell; the result may have any variable that `context` has.
  Tree of_iterations_before(Place place, VariableId variable, const Linear& current,
                            const Substitution& cell, Context context);

  /// The effect on one cell of the next writer, or of a stretch of them.
  struct Stretch {
    Tree effect = nullptr;
    std::size_t writers = 1;
  };
  Stretch of_next(const WritersLeft& left, const Substitution& cell, Context context);

 private:
  /// Which runs of a loop's body, or of a block at its end, an effect must be right for.
  enum class Runs : std::uint8_t { all, going_on, leaving };

  Tree of_write(NodeId id);
  Tree of_block(const Scope& scope, VariableId variable, Runs runs);
  Tree of_writers(const Scope& scope, VariableId variable, std::size_t first, std::size_t count);
  Tree of_if(Place place, VariableId variable, Runs runs);
  Tree of_loop(Place place, VariableId variable);
  Tree of_loop_with_trip(Place place, VariableId variable);
  Tree of_completed_iteration(Place place, VariableId variable);

  Tree fold_recent_iterations(Place place, VariableId variable, Tree earlier,
                              const Substitution& cell, const Linear& current, Context context);
  Tree fold_iterations(Place place, VariableId variable, Tree range, Substitution substitution,
                       const Linear& origin, Context context);
  Tree hide(Tree effect, const Scope& scope, VariableId variable,
            const std::function<bool(Var)>& is_hidden);
  Tree snapshot_at_end(const Scope& scope, VariableId variable);
  [[nodiscard]] bool is_computed_in(Var var, const Scope& scope) const;
  [[nodiscard]] const Loop& loop_at(Place place) const;

  Graph& graph_;
  Forest& forest_;
  Blenders& blenders_;
  bool bounded_;
  // All by the statement's rank and the variable; a stretch of writers by its length too.
  std::unordered_map<std::uint64_t, Tree> statements_;
  std::unordered_map<std::uint64_t, Tree> iterations_;
  std::map<std::pair<std::uint64_t, std::size_t>, Tree> stretches_;
};

}  // namespace pmsc::pm
