#pragma once

#include <vector>

#include "pm/lower/pieces.hpp"
#include "pm/lower/regions.hpp"
#include "pm/lower/scalars.hpp"

namespace pmsc::pm::lowering {

struct Lowering;

/// An expression that has been computed as a run-time integer, and still has that value.
struct Available {
  const core::Expr* expression = nullptr;
  Tree value = nullptr;
  bool operator==(const Available&) const = default;
};

/// A variable whose value is no longer known.
struct Lost {
  VariableId variable = 0;
  Tree cases = nullptr;  ///< Its meaning, with ⊥ for a case that is not known; or null.
};

/// One way in which control comes to a point of the routine. It is taken exactly when the end of
/// its region is reached.
struct Flow {
  Region* region = nullptr;
  Scalars scalars;
  std::vector<Lost> lost;  ///< The next statement gives the integers among them run-time values.
  std::vector<Available> available;
};

/// All the ways to one point: some flows that may be taken, or else one dead flow. They are merged
/// only when a statement needs a place, so a join that guards nothing is never made.
using Flows = std::vector<Flow>;

struct Outcomes {
  Flows yes;
  Flows no;
};

inline bool is_dead(const Flows& flows) { return flows.front().region->dead; }

/// `flows` may be empty before.
void add_flows(Flows& flows, Flows more);

Pieces pieces_in(const Lowering& lowering, const Region* region);

/// Records a write. A value that is null, too long or chosen by a predicate is lost, and so is an
/// integer with a product or an invariant.
void store(const Lowering& lowering, Flow& flow, VariableId variable, Tree value);

/// The value, with their definitions in place of the run-time integers that were computed inside
/// `region`. Null if one of them is left.
Tree visible_from(const Lowering& lowering, const Region* region, Tree value);

/// The condition as an IF may have it: affine, or one predicate, which may be a new join.
Tree as_guard(Lowering& lowering, Region* region, Tree condition, const core::Snippet& source);

/// Divides a flow by any Boolean tree over what has run.
Outcomes split(Lowering& lowering, const Flow& flow, Tree condition, const core::Snippet& source);

/// A new region at the end of `region`, entered where the Boolean tree holds.
Region* region_where(Lowering& lowering, Region* region, Tree condition,
                     const core::Snippet& source);

/// A Boolean tree: control that enters `top` takes one of the flows.
Tree condition_of(const Lowering& lowering, const Flows& flows, Region* top);

/// What is known of the scalars whichever of the flows is taken.
Scalars scalars_of(const Lowering& lowering, const Flows& flows);

/// The one flow that goes on in place of several.
Flow merge(Lowering& lowering, Flows flows, const core::Snippet& source);

/// Like `merge`, but the flows themselves go on, after whatever is put in the result.
Flow look_at(Lowering& lowering, const Flows& flows, const core::Snippet& source);

/// Gives each lost integer a run-time value, as of `position`.
void recover(Lowering& lowering, Flow& flow, core::Position position);

/// Computes a run-time integer at the end of the region.
Var emit_integer(Lowering& lowering, Region* region, Node node);

/// The value with tests of predicates in place of its run-time integers, as in `P1 ? m : n`.
/// Null unless each of them is a choice among a few affine values.
Tree by_cases(const Lowering& lowering, const Region* region, Tree value);

}  // namespace pmsc::pm::lowering
