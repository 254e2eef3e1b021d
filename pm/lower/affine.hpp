#pragma once

#include <functional>

#include "core/routine.hpp"
#include "pm/lower/pieces.hpp"
#include "pm/lower/scalars.hpp"

namespace pmsc::pm::lowering {

/// The tree of a variable's value, or null if that is not known.
using ValueOfVariable = std::function<Tree(VariableId)>;

/// An integer expression as a value tree, or a logical one as a Boolean tree. Null if it is not
/// piecewise affine in the known variables. A comparison of run-time integers is not. Statements,
/// declared bounds, queries and assumptions all get their meaning here.
Tree affine_value(const Pieces& pieces, const ValueOfVariable& known, const core::Expr& expression);
Tree affine_value(const Pieces& pieces, const Scalars& scalars, const core::Expr& expression);

/// Where `symbolic_value` gets what it cannot work out. The last two may be empty.
struct Knowledge {
  ValueOfVariable of_variable;
  /// The tree of a function call, or of an operation that is not arithmetic; or null.
  std::function<Tree(const core::Expr&)> of_opaque;
  /// A value tree with the definitions of its run-time integers in their place.
  std::function<Tree(Tree)> with_products;
};

/// Like `affine_value`, but the result may have products and invariants, and may compare run-time
/// integers.
Tree symbolic_value(const Pieces& pieces, const Knowledge& known, const core::Expr& expression);

/// The tree of an integer or logical constant, and null for any other.
Tree constant_tree(Forest& forest, const core::Value& value);

/// The cell whose subscripts are these value trees.
Tree tuple_of(const Pieces& pieces, const std::vector<Tree>& subscripts);

}  // namespace pmsc::pm::lowering
