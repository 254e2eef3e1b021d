#pragma once

#include <vector>

#include "pm/file/read_tree.hpp"
#include "pm/file/words.hpp"

namespace pmsc::pm {

/// What a formula may use.
struct FormulaNames {
  NameTable<int> names;
  std::vector<core::Type> types;  ///< By the numbers in `names`.
  /// Null in an array bound, which has no trees but may have array elements.
  TreeReader* trees = nullptr;
  int indices = 0;

  /// False if the name is taken.
  bool add(const Operand& operand);
};

/// Reads a formula, and checks that each operation can take operands of those types.
Formula read_formula(Scanner& in, const FormulaNames& scope);

/// The inverse of `formula_of_bound`.
core::Expr bound_of_formula(const Formula& formula, core::Position position);

}  // namespace pmsc::pm
