#pragma once

#include <map>
#include <vector>

#include "pm/calls/passing.hpp"
#include "pm/lower/lowering.hpp"

namespace pmsc::pm::calls {

/// The declared layout of an array: the lower bound and the scale of each dimension.
struct ArrayLayout {
  Linears lower;
  Linears extents;  ///< Of all dimensions but the last.
  Linears scales;
};

/// The variables of a callee that are summarised, and the shapes of single accesses to them.
class Layouts {
 public:
  /// It has the arguments and globals whose bounds are affine, and `result_values` if asked.
  Layouts(lowering::Lowering& lowering, bool with_result);

  [[nodiscard]] const std::map<VariableId, ArrayLayout>& all() const { return all_; }
  [[nodiscard]] bool contains(VariableId id) const { return all_.contains(id); }
  [[nodiscard]] const ArrayLayout& at(VariableId id) const { return all_.at(id); }
  [[nodiscard]] ShapeAlgebra algebra(VariableId id, Access access, Context context) const;

  /// Adds the one cell that a statement names.
  void add_cell(Shapes& shapes, VariableId id, const Linears& subscripts, Access access,
                Context context);
  /// Adds a shape of a call. The trees of the passing are leaves.
  void add_passed(Shapes& shapes, VariableId id, const Shape& shape, const Passing& passing,
                  Access access, Context context);

 private:
  void lay_out(VariableId id, const core::Variable& variable);
  Tree within_bounds(VariableId id, const Linears& subscripts);
  void add_placed(Shapes& shapes, VariableId id, Placed placed, Access access, Context context);
  void take_strides(Linear& coordinate, const Linear& unit, Linear& moved,
                    std::vector<Stride>& strides);

  lowering::Lowering& lowering_;
  Forest& forest_;
  std::map<VariableId, ArrayLayout> all_;
};

}  // namespace pmsc::pm::calls
