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
  if (!has_run_time_bounds(*variable.symbol, builder.unit)) return {};
  const VariableId array = builder.variable_of(*variable.symbol, *variable.node);
  std::vector<Axis> axes;
  for (std::size_t d = 0; d < variable.symbol->bounds.size(); ++d) {
    axes.push_back(builder.whole_axis(array, d, *variable.node));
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
    routine.dummies.push_back({dummy.name, symbol.role == Symbol::Role::variable ? next++ : -1,
                               symbol.by_value, symbol.optional, symbol.allocatable});
  }
}

}  // namespace pmsc::parser::rewrite
