#include "lint/bounds.hpp"

#include "core/values/layout.hpp"
#include "pm/lower/affine.hpp"

namespace pmsc::lint {
namespace {

std::optional<pm::Linear> linear_bound(pm::Graph& graph, const core::Expr& bound) {
  const pm::lowering::Pieces pieces(graph.forest, pm::everywhere(graph.forest));
  const auto on_entry = [&](pm::VariableId id) -> pm::Tree {
    const core::Variable& variable = pm::variable_of(graph, id);
    if (!core::is_integer_scalar(variable)) return nullptr;
    const auto set = core::integer_setting(graph.settings, variable.name);
    return set ? pieces.of(*set) : pieces.of(graph.forest.parameter(id));
  };
  const pm::Tree value = pm::lowering::affine_value(pieces, on_entry, bound);
  if (value == nullptr || !pm::is_leaf(value)) return std::nullopt;
  return value->args.front();
}

}  // namespace

std::vector<DeclaredBounds> declared_bounds(pm::Graph& graph, pm::VariableId id) {
  const core::Variable& variable = pm::variable_of(graph, id);
  std::vector<DeclaredBounds> all;
  for (const core::Dimension& dimension : variable.dimensions) {
    DeclaredBounds bounds;
    if (dimension.upper || (variable.storage == core::Storage::argument && !variable.part)) {
      bounds.lower = linear_bound(graph, dimension.lower);
    }
    if (dimension.upper && !core::has_open_extent(variable, all.size())) {
      bounds.upper = linear_bound(graph, *dimension.upper);
    }
    all.push_back(std::move(bounds));
  }
  return all;
}

}  // namespace pmsc::lint
