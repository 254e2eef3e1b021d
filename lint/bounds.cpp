#include "lint/bounds.hpp"

#include "core/values/layout.hpp"

namespace pmsc::lint {
namespace {

std::optional<pm::Linear> linear_bound(pm::Graph& graph, const core::Expr& bound) {
  if (const auto* constant = std::get_if<core::Constant>(&bound.node)) {
    const auto* value = std::get_if<std::int64_t>(&constant->value);
    return value == nullptr ? std::nullopt : std::optional<pm::Linear>(*value);
  }
  if (const auto* reference = std::get_if<core::Reference>(&bound.node)) {
    const core::Variable& variable = pm::variable_of(graph, reference->variable);
    if (!variable.dimensions.empty() || bound.type.category != core::Category::integer)
      return std::nullopt;
    const auto set = graph.settings.find(variable.name);
    if (set != graph.settings.end()) return set->second;
    return graph.forest.parameter(reference->variable);
  }
  const auto* operation = std::get_if<core::Operation>(&bound.node);
  if (operation == nullptr) return std::nullopt;
  pm::Linears terms;
  for (const core::Expr& operand : operation->operands) {
    const auto term = linear_bound(graph, operand);
    if (!term) return std::nullopt;
    terms.push_back(*term);
  }
  switch (operation->op) {
    case core::Op::convert:
      return terms[0];
    case core::Op::negate:
      return -terms[0];
    case core::Op::add:
      return terms[0] + terms[1];
    case core::Op::subtract:
      return terms[0] - terms[1];
    case core::Op::multiply:
      if (terms[0].is_constant()) return terms[0].constant() * terms[1];
      if (terms[1].is_constant()) return terms[1].constant() * terms[0];
      return std::nullopt;
    default:
      return std::nullopt;
  }
}

}  // namespace

std::vector<DeclaredBounds> declared_bounds(pm::Graph& graph, pm::VariableId id) {
  const core::Variable& variable = pm::variable_of(graph, id);
  std::vector<DeclaredBounds> all;
  for (const core::Dimension& dimension : variable.dimensions) {
    DeclaredBounds bounds;
    if (dimension.upper || variable.storage == core::Storage::argument) {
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
