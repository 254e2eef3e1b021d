#pragma once

// Which cell of a variable of the result an element of a callee's array is.
//
// With `real a(lda,*)`, the call `f(a(r,c))` lays the dummy `x(*)` over the cells of `a` from there
// on. Then `x(k)` is `a(1 + modulo(r + k - 2, lda), c + (r + k - 2)/lda)`. Where a dummy's leading
// extents are those of its argument and it starts at the top of a column, no division is needed.

#include <memory>
#include <optional>
#include <vector>

#include "core/routine.hpp"

namespace pmsc::core::inlining {

/// One dimension of an array. Like all expressions of a view, these keep their values while it
/// lives.
struct Span {
  Expr lower;
  std::optional<Expr> count;  ///< None for a last dimension that is left open.
};

/// A distance along one dimension, counted from 0.
struct Distance {
  Expr steps;
  bool inside =
      true;  ///< It is less than the extent, so nothing carries over to the next dimension.
};

struct View {
  VariableId base = 0;
  std::vector<Span> shape;  ///< Empty if the bounds are not known.
  bool unbounded = false;   ///< The declaration of `base` does not tell its bounds.

  /// Null if the view is the variable itself. Otherwise its cells are, in storage order, those of
  /// `under` or of a `section` of that, from `start` on.
  std::shared_ptr<const View> under;
  std::vector<Range> section;
  std::vector<Distance> start;  ///< For each dimension of `under` or of the section.
};

/// The subscripts of `base` for an element.
std::vector<Expr> cell_of(const View& view, std::vector<Expr> subscripts);

/// What a call passes: an array or a section, which have a shape, or else the cells from an element
/// on. None if that needs bounds that are not known.
std::optional<View> passed_cells(const std::shared_ptr<const View>& array,
                                 std::vector<Range> section, const std::vector<Expr>& element);

/// The same cells as a reference to `base`, for a call that stays.
struct Designator {
  std::vector<Expr> element;
  std::vector<Range> section;
};

/// None if there is no such reference. `with_shape`: the callee asks for the extents.
std::optional<Designator> designator_of(const View& passed, bool with_shape);

}  // namespace pmsc::core::inlining
