#pragma once

// The questions that our own arithmetic hands over when it cannot be certain.

#include <span>

#include "pm/tree/solver.hpp"

namespace pmsc::pm {

/// If "solved", puts a solution into `witness`. "Unknown" means that there is one, but that it
/// does not fit in 64 bits.
Solvability solve_by_isl(Forest& forest, std::span<const Literal> conjunction, Witness& witness);

/// `fold` for the greatest value.
Tree fold_by_isl(Forest& forest, Var var, Tree tree, Context context);

}  // namespace pmsc::pm
