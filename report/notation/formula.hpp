#pragma once

#include <functional>

#include "pm/graph.hpp"
#include "report/notation/phrase.hpp"

namespace pmsc::report {

/// Spells the formulas that are a port or an affine value.
using OperandRule = std::function<Phrase(const pm::Formula&)>;

/// A formula in Fortran's notation, with the parentheses that it needs.
Phrase formula_phrase(const pm::Formula& formula, const OperandRule& operand);

}  // namespace pmsc::report
