#pragma once

#include <string>
#include <vector>

#include "pm/calls/footprint.hpp"
#include "pm/lower/lowering.hpp"

namespace pmsc::pm::lowering {

/// Gathers the ports of one node from its expressions. What must run before the node, such as a
/// run-time integer in a subscript, goes into the flow's region at once.
class Reader {
 public:
  Reader(Lowering& lowering, Flow& flow) : lowering_(&lowering), flow_(&flow) {}

  /// Reads an expression.
  Formula formula(const core::Expr& expression);
  /// Reads the subscripts of a reference, and returns its cell.
  Tree cell(const core::Reference& reference);
  /// Reads what a callee reads of the argument at this position, and returns its footprint.
  calls::ArgumentFootprint argument(calls::CallSite& call, std::size_t position);

  /// Emits the node, with the ports.
  NodeId finish(Node node);
  /// Emits a `use` node, if anything was read.
  void finish_use(const core::Snippet& text);

  // The rest add no port.

  /// The cell of a reference.
  Tree place(const core::Reference& reference);
  /// The value tree of an integer expression, with a run-time integer if there is no other way.
  Tree integer(const core::Expr& expression);
  /// The same as a run-time integer in any case.
  Tree runtime_integer(const core::Expr& expression);

 private:
  Formula reference_formula(const core::Expr& expression);
  Formula function_formula(const core::FunctionCall& call, core::Type type);
  void read_subscripts(const core::Reference& reference);

  Lowering* lowering_;
  Flow* flow_;
  std::vector<Port> ports_;
  /// It reads for a run-time integer, which repeats what the statement's own node reads.
  bool repeating_ = false;
};

/// Loops over all the cells of an array.
struct CellLoops {
  Region* body = nullptr;
  Tree cell = nullptr;
};

std::vector<std::string> subscript_names(const Lowering& lowering, VariableId array);
CellLoops over_cells(Lowering& lowering, Region* region, const std::vector<std::string>& names,
                     const core::Snippet& source);

}  // namespace pmsc::pm::lowering
