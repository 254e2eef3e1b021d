#include "report/notation/section.hpp"

#include <algorithm>
#include <optional>

#include "pm/tidy/logic.hpp"
#include "pm/tidy/tidy.hpp"
#include "query/mapped.hpp"
#include "report/notation/math.hpp"

namespace pmsc::report {
namespace {

Phrase extreme(const pm::Linears& bounds, const char* which, const pm::Names& names) {
  const std::vector<Phrase> parts = expressions(bounds, names);
  return parts.size() < 2 ? joined(parts, {}) : applied({{Token::Kind::function, which}}, parts);
}

/// Takes the literals about one subscript out of the clause, if they are just a value or bounds
/// that have no other subscript.
std::optional<Phrase> take_range(pm::Clause& clause, pm::Var own, const std::vector<pm::Var>& all,
                                 const pm::Names& names) {
  pm::Linears lower;
  pm::Linears upper;
  std::optional<pm::Linear> value;
  pm::Clause others;
  for (const pm::Literal literal : clause) {
    if (!pm::mentions(*literal.test, own)) {
      others.push_back(literal);
      continue;
    }
    const pm::Linear slack = pm::expression_of(literal);
    const pm::Integer factor = slack.factor(own);
    const pm::Linear bound = pm::Linear(own) - (factor * slack);
    if (abs(factor) != 1 || pm::is_disequality(literal) ||
        std::ranges::any_of(all, [&](pm::Var cell) { return pm::mentions(bound, cell); })) {
      return std::nullopt;
    }
    if (literal.test->kind == pm::TestKind::zero) {
      value = bound;
    } else {
      (factor > 0 ? lower : upper).push_back(bound);
    }
  }
  if (value && lower.size() + upper.size() > 0) return std::nullopt;
  clause = std::move(others);
  if (value) return expression(*value, names);
  return extreme(lower, "max", names) + symbol(":") + extreme(upper, "min", names);
}

Phrase clause_phrase(pm::Clause clause, const Phrase& array, const std::vector<pm::Var>& cell,
                     const pm::Names& names) {
  const std::vector<Phrase> subscripts = mapped(cell, [&](pm::Var own) {
    return take_range(clause, own, cell, names).value_or(expression(own, names));
  });
  Phrase section = applied(array, subscripts);
  if (clause.empty()) return section;
  const bool of_cell = std::ranges::any_of(clause, [&](pm::Literal literal) {
    return std::ranges::any_of(cell, [&](pm::Var own) { return pm::mentions(*literal.test, own); });
  });
  return section + words(of_cell ? " where " : " if ") + conjunction(clause, names);
}

}  // namespace

Phrase cells_phrase(pm::Graph& graph, const pm::Node& node, pm::VariableId variable) {
  pm::Forest& forest = graph.forest;
  const Phrase array = name(pm::variable_of(graph, variable).name);
  std::vector<pm::Var> cell;
  for (const pm::LoopId id : node.loops) {
    const pm::Loop& loop = pm::loop_of(graph, id);
    if (loop.kind == pm::LoopKind::cells) cell.push_back(forest.index(loop.depth));
  }
  if (!pm::is_printable(node.footprint.cells)) return words("a part of ") + array;
  const pm::Names names{&graph, node.context};
  const auto parts = mapped(
      pm::clauses(forest, node.footprint.cells, pm::everywhere(forest), nullptr, pm::Order::free),
      [&](const pm::Clause& clause) { return clause_phrase(clause, array, cell, names); });
  return parts.empty() ? words("nothing of ") + array : joined(parts, words(", and "));
}

}  // namespace pmsc::report
