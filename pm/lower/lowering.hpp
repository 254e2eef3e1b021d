#pragma once

// The lowering is one forward pass over the routine, which carries *flows* (see flow.hpp):
//
//   entry        the values of scalars on entry, and the assumptions
//   statements   assignments, conditions and jumps
//   loops        loops and the ways out of them, with `induction` for the scalars that they change
//   reader       expressions, as ports, formulas and run-time integers
//   calls        what a call reads and writes, within its footprints (see pm/calls/)
//   meaning      what is known of predicates and run-time integers, with `invariants`
//   probe        the read that a query adds
//   purity       which reads rest on a function being pure
//   assemble     drops what nothing needs, and numbers the rest
//
// Under these lie `regions` (the blocks being written), `scalars` (what is known of integers and
// logicals), and `pieces`, `affine` and `range` (arithmetic on what is known).

#include <map>
#include <memory>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "pm/lower/flow.hpp"
#include "pm/lower/invariants.hpp"
#include "pm/lower/syntax.hpp"

namespace pmsc::pm::calls {
class Claims;
struct Jottings;
}  // namespace pmsc::pm::calls

namespace pmsc::pm::lowering {

/// Where the probe goes: before a statement of a block, or at its end.
struct Site {
  const core::Block* block = nullptr;
  std::size_t position = 0;
};

struct RuntimeInteger {
  const Region* home = nullptr;  ///< Where it is computed.
  Tree cases = nullptr;          ///< Its meaning, if it has one: see meaning.hpp.
};

struct Lowering {
  const core::Routine& routine;
  const Options& options;
  Program& program;
  Graph& graph;
  Forest& forest;
  const core::Linker* linker = nullptr;
  std::shared_ptr<calls::Claims> claims;
  /// Null unless the routine is lowered only to be summarised for its callers.
  calls::Jottings* jottings = nullptr;
  Site probe_site;
  const core::Statement* probed_loop = nullptr;  ///< The latest DO over the probe's variable.
  std::unordered_map<std::string, VariableId> names;
  std::unordered_map<int, std::size_t> label_order;
  Regions regions;
  Outlines outlines;
  std::unordered_map<NodeId, RuntimeInteger> integers;
  std::unordered_map<NodeId, Tree> tests;  ///< The meanings of predicates and joins.
  Invariants invariants;
  Scalars entry;
  std::vector<LoopId> loops;      ///< Those around the present statement.
  std::set<VariableId> counters;  ///< Their variables.
  /// The variables whose latest write in the text so far is not a DO.
  std::set<VariableId> assigned;
  /// By label: the jumps made in the innermost loop that have not arrived yet.
  std::map<int, Flows> jumps;
};

/// The name for something that the user did not name: `stem`, made to differ from all variables.
std::string fresh_name(const Lowering& lowering, std::string stem);

/// Adds a node to the graph, and computes it at the end of the region.
NodeId emit(Lowering& lowering, Region* region, Node node);

/// The Boolean tree of a predicate that was just emitted in the region.
Tree outcome_of(const Lowering& lowering, const Region* region, NodeId predicate);

/// Records in the flow that a statement has written the variable. `value` may be null.
void note_write(Lowering& lowering, Flow& flow, VariableId variable, Tree value);

/// Lowers the whole routine, and returns its outermost region.
const Region& lower_routine(Lowering& lowering);

/// Fills in the graph's settings and root domain, and returns the flow that enters the routine.
Flow enter(Lowering& lowering);

Flows lower_block(Lowering& lowering, const core::Block& block, Flows flows);
Outcomes lower_condition(Lowering& lowering, const core::Condition& condition, Flows flows);
Flows lower_loop(Lowering& lowering, const core::Statement& statement, Flow flow);

Site locate_probe(const core::Routine& routine, const Probe& probe);
void place_probe(Lowering& lowering, const Probe& probe, const Flows& flows);

/// Needs `enter` to have run.
Purity trace_purity(const Lowering& lowering);

/// Makes the program's body from the regions, and completes the graph's part in it.
void assemble(Lowering& lowering, const Region& root);

}  // namespace pmsc::pm::lowering
