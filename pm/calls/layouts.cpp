#include "pm/calls/layouts.hpp"

#include <algorithm>
#include <utility>

#include "pm/lower/affine.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tree/polynomial.hpp"

namespace pmsc::pm::calls {

Layouts::Layouts(lowering::Lowering& lowering, bool with_result)
    : lowering_(lowering), forest_(lowering.forest) {
  for (VariableId id = 0; std::cmp_less(id, lowering.graph.variables.size()); ++id) {
    const core::Variable& variable = variable_of(lowering.graph, id);
    const bool given =
        variable.storage == core::Storage::argument || variable.storage == core::Storage::global;
    if (given && (variable.written || !variable.dimensions.empty())) lay_out(id, variable);
  }
  if (with_result) all_[result_values] = {{0}, {}, {1}};
}

void Layouts::lay_out(VariableId id, const core::Variable& variable) {
  const lowering::Pieces anywhere(forest_, everywhere(forest_));
  ArrayLayout layout;
  for (const auto& [lower, upper] : variable.dimensions) {
    const Tree first = affine_value(anywhere, lowering_.entry, lower);
    if (first == nullptr || !is_leaf(first)) return;
    layout.scales.push_back(
        layout.lower.empty() ? 1 : forest_.product(layout.scales.back(), layout.extents.back()));
    layout.lower.push_back(first->args[0]);
    if (layout.lower.size() == variable.dimensions.size()) break;
    const Tree last = upper ? affine_value(anywhere, lowering_.entry, *upper) : nullptr;
    if (last == nullptr || !is_leaf(last)) return;
    layout.extents.push_back(last->args[0] - first->args[0] + 1);
  }
  all_[id] = std::move(layout);
}

ShapeAlgebra Layouts::algebra(VariableId id, Access access, Context context) const {
  return {forest_, context, side_of(access), all_.at(id).lower.size()};
}

void Layouts::add_cell(Shapes& shapes, VariableId id, const Linears& subscripts, Access access,
                       Context context) {
  const Tree inside = id == result_values ? forest_.yes() : within_bounds(id, subscripts);
  add_placed(shapes, id, {forest_.yes(), inside, {}, subscripts}, access, context);
}

/// All that is known of a subscript that comes from data is that it is within its bounds.
Tree Layouts::within_bounds(VariableId id, const Linears& subscripts) {
  const ArrayLayout& layout = all_.at(id);
  Tree all = forest_.yes();
  for (std::size_t d = 0; d < subscripts.size(); ++d) {
    if (!has_runtime_integer(subscripts[d]) || is_symbolic(subscripts[d])) continue;
    const Linear distance = subscripts[d] - layout.lower[d];
    all = forest_.if_nonnegative(distance, all, forest_.none());
    if (d >= layout.extents.size()) continue;
    all = forest_.if_nonnegative(layout.extents[d] - distance - 1, all, forest_.none());
  }
  return all;
}

void Layouts::add_placed(Shapes& shapes, VariableId id, Placed placed, Access access,
                         Context context) {
  const ArrayLayout& layout = all_.at(id);
  Linears coordinates;
  Linear moved;
  for (std::size_t d = 0; d < layout.lower.size(); ++d) {
    Linear rest = placed.subscripts[d] - layout.lower[d];
    if (id != result_values) take_strides(rest, layout.scales[d], moved, placed.strides);
    coordinates.push_back(std::move(rest));
  }
  if (!coordinates.empty()) coordinates.front() += moved;
  Shape model{layout.scales};
  for (const auto& [scale, coordinate] : placed.strides) {
    model.scales.emplace_back(scale);
    coordinates.push_back(coordinate);
  }
  const ShapeAlgebra here = algebra(id, access, context);
  const auto is_unknown = [&](Var atom) {
    return atom->kind == AtomKind::invariant && lowering_.invariants.term_of(atom) == nullptr;
  };
  const auto has_unknown = [&](const Test* test) {
    return is_symbolic(test) && std::ranges::any_of(atoms_of(test), is_unknown);
  };
  const std::vector<Var> scales = atoms_in(model.scales);
  Shapes found;
  if (std::ranges::all_of(scales, is_fixed) && std::ranges::none_of(scales, is_unknown)) {
    model.guard = forest_.yes();
    here.insert_paths(
        found, model,
        here.settled(here.image(placed.set, coordinates, placed.locals), has_unknown));
  } else if (access != Access::must_write) {
    found = {whole_shape(forest_, layout.scales)};
  }
  for (Shape& shape : here.where(found, here.settled(placed.guard, has_unknown))) {
    here.insert(shapes, std::move(shape));
  }
}

/// Moves the products out of a coordinate that has the scale `unit`.
void Layouts::take_strides(Linear& coordinate, const Linear& unit, Linear& moved,
                           std::vector<Stride>& strides) {
  std::optional<Scaled> parts = scaled(forest_, coordinate, is_fixed);
  if (!parts) return;
  coordinate = parts->offset;
  const Linear scale = forest_.product(unit, parts->scale);
  take_strides(parts->multiple, scale, moved, strides);
  add_stride(scale, parts->multiple, moved, strides);
}

void Layouts::add_passed(Shapes& shapes, VariableId id, const Shape& shape, const Passing& passing,
                         Access access, Context context) {
  Placed placed = calls::place(forest_, shape, passing, context);
  const Context inside = assume(forest_, context, placed.guard);
  if (inside == nullptr) return;
  // The offsets in a section are not those in its array.
  if (passing.is_section && (!placed.strides.empty() ||
                             !is_none(conjoin(forest_, placed.set, placed.overflows, inside)))) {
    if (access == Access::must_write) return;
    algebra(id, access, context).insert(shapes, whole_shape(forest_, all_.at(id).scales));
    return;
  }
  add_placed(shapes, id, std::move(placed), access, context);
}

}  // namespace pmsc::pm::calls
