#include "parser/rewrite/links.hpp"

#include <utility>

namespace pmsc::parser::rewrite {
namespace {

Target target_of(Builder& builder, const names::Callee& callee) {
  const std::string& name = callee.name;
  if (name.starts_with("present(")) {
    const std::size_t start = name.find_last_of("(=") + 1;
    return {Target::Kind::presence, name.substr(start, name.size() - start - 1)};
  }
  const calls::Knowledge known = builder.summaries.knowledge_of(callee, *builder.unit.procedure);
  if (known.dummy) return {Target::Kind::dummy, name};
  if (known.effects == nullptr) return {Target::Kind::unknown};
  if (known.procedure->file.empty()) return {Target::Kind::intrinsic};
  return {Target::Kind::defined, known.procedure->path, known.procedure->file};
}

Dummy dummy_of(const Symbol& symbol, VariableId variable) {
  return {.name = symbol.name,
          .variable = variable,
          .by_value = symbol.by_value,
          .optional = symbol.optional,
          .allocatable = symbol.allocatable,
          .pointer = symbol.pointer,
          .polymorphic = symbol.polymorphic,
          .assumed_shape = !symbol.allocatable && !symbol.bounds.empty() && symbol.bounds[0].colon,
          .intent = symbol.intent,
          .rank = static_cast<int>(symbol.bounds.size()),
          .derived = symbol.derived != nullptr ? symbol.derived->name : ""};
}

}  // namespace

Link link_of(Builder& builder, const Term& call) {
  Link link{target_of(builder, *call.callee)};
  for (const Term& actual : call.operands) {
    if (!actual.is(Term::Kind::procedure)) continue;
    Target procedure = target_of(builder, *actual.callee);
    link.passed.push_back({actual.dummy, std::move(procedure)});
  }
  return link;
}

std::optional<std::vector<Range>> ranges_of(const Term& variable, const View& view) {
  for (const Term& subscript : variable.operands) {
    if (subscript.rank > 0 && !subscript.is(Term::Kind::triplet)) return std::nullopt;
  }
  const auto subscripts_after = [&](std::int64_t steps) {
    std::vector<Index> at;
    at.reserve(view.axes.size());
    for (const Axis& axis : view.axes)
      at.push_back({axis.first + integer(steps * axis.step), axis});
    return std::get<Reference>(view.element(at).node).subscripts;
  };
  const std::vector<Expr> first = subscripts_after(0);
  const std::vector<Expr> second = subscripts_after(1);
  std::vector<Range> ranges;
  auto axis = view.axes.begin();
  for (std::size_t d = 0; d < first.size(); ++d) {
    Range& range = ranges.emplace_back(Range{first[d], integer(1)});
    if (!variable[d].is(Term::Kind::triplet)) continue;
    range.step = second[d] - first[d];
    range.count = extent(*axis++);
  }
  return ranges;
}

std::vector<Range> whole_ranges(const std::vector<Axis>& axes) {
  std::vector<Range> ranges;
  ranges.reserve(axes.size());
  for (const Axis& axis : axes) ranges.push_back({axis.first, integer(1), extent(axis)});
  return ranges;
}

std::vector<Range> run_time_ranges(Builder& builder, const Term& variable) {
  const Symbol& symbol = *variable.symbol;
  if (symbol.owner == nullptr && !symbol.temporary && !builder.has_run_time_bounds(symbol))
    return {};
  const VariableId array = builder.variable_of(symbol, *variable.node);
  std::vector<Expr> outer;
  std::vector<Axis> axes;
  for (std::size_t d = 0; d < symbol.bounds.size(); ++d) {
    if (d < symbol.outer) outer.push_back(scalar(builder, variable[d]));
    axes.push_back(d < symbol.outer ? Axis{outer[d], outer[d]}
                                    : builder.whole_axis(array, d, *variable.node, true, outer));
  }
  return whole_ranges(axes);
}

void describe_heading(Builder& builder, Routine& routine) {
  const Scope& unit = builder.unit;
  routine.path = unit.path;
  if (unit.parent != nullptr) {
    (unit.procedure->internal ? routine.host : routine.module) =
        unit.procedure->internal ? unit.parent->path : unit.parent->unit->name;
  }
  VariableId next = 0;
  for (const names::Dummy& dummy : unit.procedure->dummies) {
    const Symbol& symbol = *lookup(unit, dummy.name);
    const bool is_variable = symbol.role == Symbol::Role::variable && symbol.derived == nullptr;
    routine.dummies.push_back(dummy_of(symbol, is_variable ? next++ : -1));
  }
  const Symbol* result = unit.procedure->result_variable;
  if (result != nullptr && result->derived != nullptr)
    routine.derived_result = dummy_of(*result, -1);
}

}  // namespace pmsc::parser::rewrite
