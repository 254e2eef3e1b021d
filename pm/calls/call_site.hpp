#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pm/calls/passing.hpp"
#include "pm/lower/lowering.hpp"

namespace pmsc::pm::calls {

/// The value tree of an integer expression of the caller, or null.
using ValueOfOperand = std::function<Tree(const core::Expr&)>;

/// Ties the variables in a callee's summary to what one call gives them.
class CallSite {
 public:
  CallSite(lowering::Lowering& lowering, const lowering::Flow& flow, int site,
           const std::vector<core::Argument>& arguments)
      : lowering_(&lowering), flow_(&flow), site_(site), arguments_(&arguments) {}

  [[nodiscard]] int site() const { return site_; }
  [[nodiscard]] const std::vector<core::Argument>& arguments() const { return *arguments_; }

  /// None if nothing is known of that argument. `trouble` then says why, if the callee is known.
  std::optional<Passing> passing(std::size_t position, const ValueOfOperand& value_of,
                                 std::string& trouble);
  /// The same for the values of the result. It does not rest on where the call stands, so equal
  /// calls get equal ranges.
  std::optional<Passing> passing_of_result(core::Type type, const ValueOfOperand& value_of);

  /// In the callee's words, the flag that a test of the passing is about; or null.
  [[nodiscard]] const lowering::Invariant* flag_behind(const Passing& passing, Var atom,
                                                       bool& same_sense) const;

 private:
  bool find_callee(std::string& trouble);
  [[nodiscard]] const core::Argument* argument_for(VariableId id) const;
  [[nodiscard]] const core::Expr* scalar_for(VariableId id) const;
  [[nodiscard]] VariableId variable_for(const core::Argument& argument) const;
  [[nodiscard]] bool suits(const core::Argument& argument, const core::Variable& dummy) const;
  std::vector<Passing::Axis> axes_of(const core::Argument& argument,
                                     const ValueOfOperand& value_of);
  Tree value_of_parameter(VariableId id, const ValueOfOperand& value_of);
  Tree value_of_invariant(const lowering::Invariant* term, bool in_context);
  std::vector<Tree> values_of(const Uses& uses, const ValueOfOperand& value_of, bool in_context);
  Tree or_unknown(Tree value);

  lowering::Lowering* lowering_;
  const lowering::Flow* flow_;
  int site_;
  const std::vector<core::Argument>* arguments_;
  const core::Routine* callee_ = nullptr;
  const Summary* summary_ = nullptr;
  std::map<Var, Tree> invariants_;  ///< By the callee's atom.
};

/// Is there a call of a function in it?
bool has_function(const core::Expr& expression);

}  // namespace pmsc::pm::calls
