#pragma once

// Takes the shapes of a callee's summary to the cells of the array that a call gives it.

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "pm/calls/summary.hpp"

namespace pmsc::pm::calls {

/// How a call gives one variable to its callee. All trees are the caller's value trees, in which a
/// value that is not known is an unknown invariant.
struct Passing {
  /// One subscript of the array, or of the section that is passed.
  struct Axis {
    Tree first = nullptr;
    Tree step = nullptr;
    Tree count = nullptr;  ///< Null if a section has just one value of this subscript.
    Tree start = nullptr;  ///< Of the element at which the callee's array begins.
  };
  const Uses* uses = nullptr;
  std::vector<Tree> values;  ///< Of `uses->atoms`.
  std::vector<Axis> axes;
  bool is_section = false;
};

/// Each tree of the passing, so that it can be changed.
std::vector<Tree*> trees_of(Passing& passing);

/// Gives `rule` each case of the passing, in which all its trees are leaves, and puts the results
/// under the tests of the cases.
Tree by_cases(Forest& forest, const Passing& passing, Context context,
              const std::function<Tree(const Passing&, Context)>& rule);

/// A scale that is no dimension of the array, and its coordinate.
using Stride = std::pair<Var, Linear>;

/// A shape in the caller's terms: the cells at these subscripts and strides, for the values of the
/// locals that are in `set`. A subscript may be beyond its extent; the offset is what counts.
struct Placed {
  Tree guard = nullptr;
  Tree set = nullptr;
  std::vector<Var> locals;
  Linears subscripts;
  std::vector<Stride> strides;
  /// An affine Boolean tree in the locals: some subscript is beyond its extent.
  Tree overflows = nullptr;
};

/// The trees of the passing are leaves.
Placed place(Forest& forest, const Shape& shape, const Passing& passing, Context context);

/// Adds `scale*coordinate` to an offset, whose part without strides is `rest`.
void add_stride(const Linear& scale, const Linear& coordinate, Linear& rest,
                std::vector<Stride>& strides);

/// The context, and that the element at which the callee's array begins is within the bounds. If it
/// is not, the callee may use no cell.
Context with_start_inside(Forest& forest, const Passing& passing, Context context);

}  // namespace pmsc::pm::calls
