#include "lint/bounds.hpp"

#include "parser/values/layout.hpp"

namespace pmsc::lint {
namespace {

std::optional<pm::Linear> linear_bound(pm::Graph& graph, const parser::Expr& bound) {
  if (const auto* constant = std::get_if<parser::Constant>(&bound.node)) {
    const auto* value = std::get_if<std::int64_t>(&constant->value);
    return value == nullptr ? std::nullopt : std::optional<pm::Linear>(*value);
  }
  if (const auto* reference = std::get_if<parser::Reference>(&bound.node)) {
    const parser::Variable& variable = pm::variable_of(graph, reference->variable);
    if (!variable.dimensions.empty() || bound.type.category != parser::Category::integer)
      return std::nullopt;
    const auto set = graph.settings.find(variable.name);
    if (set != graph.settings.end()) return set->second;
    return graph.forest.parameter(reference->variable);
  }
  const auto* operation = std::get_if<parser::Operation>(&bound.node);
  if (operation == nullptr) return std::nullopt;
  pm::Linears terms;
  for (const parser::Expr& operand : operation->operands) {
    const auto term = linear_bound(graph, operand);
    if (!term) return std::nullopt;
    terms.push_back(*term);
  }
  switch (operation->op) {
    case parser::Op::convert:
      return terms[0];
    case parser::Op::negate:
      return -terms[0];
    case parser::Op::add:
      return terms[0] + terms[1];
    case parser::Op::subtract:
      return terms[0] - terms[1];
    case parser::Op::multiply:
      if (terms[0].is_constant()) return terms[0].constant() * terms[1];
      if (terms[1].is_constant()) return terms[1].constant() * terms[0];
      return std::nullopt;
    default:
      return std::nullopt;
  }
}

}  // namespace

std::vector<DeclaredBounds> declared_bounds(pm::Graph& graph, pm::VariableId id) {
  const parser::Variable& variable = pm::variable_of(graph, id);
  std::vector<DeclaredBounds> all;
  for (const parser::Dimension& dimension : variable.dimensions) {
    DeclaredBounds bounds;
    if (dimension.upper || variable.storage == parser::Storage::argument) {
      bounds.lower = linear_bound(graph, dimension.lower);
    }
    if (dimension.upper && !parser::has_open_extent(variable, all.size())) {
      bounds.upper = linear_bound(graph, *dimension.upper);
    }
    all.push_back(std::move(bounds));
  }
  return all;
}

}  // namespace pmsc::lint
