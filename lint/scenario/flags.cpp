// The part of the search for scenarios that compares reals and texts. It does so only for a *flag*,
// a scalar that is given a constant somewhere, since nothing else is known of their arithmetic.

#include <algorithm>
#include <array>
#include <optional>

#include "lint/scenario/finder.hpp"

namespace pmsc::lint {
namespace {

/// The value of a scalar that DATA initialises and nothing writes.
std::optional<core::Value> fixed_value(const Analysis& analysis, pm::VariableId id) {
  const core::Variable& variable = pm::variable_of(analysis.graph(), id);
  if (variable.storage != core::Storage::saved || !variable.dimensions.empty() ||
      variable.initial.empty() || std::ranges::any_of(analysis.accesses(id), is_write)) {
    return std::nullopt;
  }
  return variable.initial.front();
}

pm::VariableId variable_at(const pm::Node& node, const pm::Formula& port) {
  return node.ports[static_cast<std::size_t>(port.number)].variable;
}

std::optional<core::Value> constant_of(const Analysis& analysis, const pm::Node& node,
                                       const pm::Formula& formula) {
  if (formula.kind == pm::Formula::Kind::constant) return formula.constant;
  if (formula.kind == pm::Formula::Kind::port)
    return fixed_value(analysis, variable_at(node, formula));
  if (formula.kind != pm::Formula::Kind::operation || formula.op != core::Op::negate) {
    return std::nullopt;
  }
  const auto operand = constant_of(analysis, node, formula.operands.front());
  if (!operand) return std::nullopt;
  return core::apply(formula.op, formula.type, {&*operand, 1}, core::Arithmetic::real);
}

bool is_flag(const Analysis& analysis, pm::VariableId variable) {
  return std::ranges::any_of(analysis.accesses(variable), [&](const Access& access) {
    const pm::Node& node = pm::node_of(analysis.graph(), access.node);
    return is_write(access) && constant_of(analysis, node, node.formula);
  });
}

}  // namespace

/// `comparison` is an operation on two operands that are not integers.
bool ScenarioFinder::compares_to(const pm::Formula& comparison, pm::NodeId node,
                                 const pm::Linears& at, bool truth, const Scenario& known,
                                 const Next& next) {
  const pm::Node& tester = pm::node_of(graph_, node);
  const std::size_t side = constant_of(analysis_, tester, comparison.operands[1]) ? 0 : 1;
  const pm::Formula& read = comparison.operands[side];
  const auto other = constant_of(analysis_, tester, comparison.operands[1 - side]);
  if (!core::is_comparison(comparison.op) || read.kind != pm::Formula::Kind::port || !other ||
      !is_flag(analysis_, variable_at(tester, read))) {
    return next(known);
  }
  NextWithLeaf compare = [&](pm::Tree term, const Scenario& more) {
    if (term == nullptr) return next(more);
    const pm::Node& source = pm::node_of(graph_, term->target);
    if (source.kind == pm::NodeKind::blender) {
      return walk(pm::source_of(graph_, term->target, 0), {}, more, compare);
    }
    const auto value = source.kind == pm::NodeKind::write
                           ? constant_of(analysis_, source, source.formula)
                           : std::nullopt;
    if (!value) return next(more);
    std::array<core::Value, 2> operands{*other, *other};
    operands.at(side) = *value;
    const core::Value outcome =
        core::apply(comparison.op, comparison.type, operands, core::Arithmetic::real);
    return core::identical(outcome, truth) ? next(more) : fail(more.because);
  };
  return each_source({node, read.number}, at, known, compare);
}

}  // namespace pmsc::lint
