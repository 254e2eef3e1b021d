#pragma once

#include <span>
#include <string>

#include "pm/file/words.hpp"
#include "pm/file/write_tree.hpp"

namespace pmsc::pm {

/// Appends a formula.
void write_formula(std::string& out, const Formula& formula, std::span<const Operand> operands,
                   TreeWriter& trees);

/// An array bound in the form of a formula: its ports are the variables, and the operands of a
/// port are subscripts.
Formula formula_of_bound(const core::Expr& bound);

}  // namespace pmsc::pm
