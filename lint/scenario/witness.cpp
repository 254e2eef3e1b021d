#include "lint/scenario/witness.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>
#include <utility>

#include "lint/analysis.hpp"
#include "lint/tuning.hpp"
#include "pm/text.hpp"
#include "pm/tidy/tidy.hpp"
#include "pm/tree/solver.hpp"

namespace pmsc::lint {
namespace {

/// Fixes `var` in the context, at a small value if it can.
std::optional<pm::Integer> settle_small(pm::Forest& forest, pm::Context& context, pm::Var var) {
  std::vector<pm::Integer> choices{1, 2, 3, 0, 4, -1};
  if (context->witness != nullptr) choices.push_back(pm::value_at(var, *context->witness));
  for (const pm::Integer& value : choices) {
    if (pm::Context fixed = pm::assume(forest, context, forest.zero(pm::Linear(var) - value))) {
      context = fixed;
      return value;
    }
  }
  return std::nullopt;
}

/// The parameters that the cell, the causes or the bounds of the loops around the node have.
std::vector<pm::Var> telling_parameters(pm::Graph& graph, const pm::Node& node, pm::Tree cell,
                                        const Scenario& scenario) {
  pm::Forest& forest = graph.forest;
  pm::Tree all = cell;
  for (const pm::LoopId loop : node.loops) all = forest.both(all, pm::loop_of(graph, loop).bounds);
  for (const pm::Literal cause : scenario.causes) all = forest.both(all, forest.boolean(cause));
  for (const auto& idle : scenario.idle) {
    for (const pm::Literal bound : idle.fact->where) all = forest.both(all, forest.boolean(bound));
  }
  std::vector<pm::Var> parameters = parameters_in(all);
  std::ranges::sort(parameters, {}, &pm::Atom::number);
  return parameters;
}

std::string outcome_text(const pm::Graph& graph, pm::Literal outcome, bool holds) {
  return fmt::format("{} is {}", pm::node_of(graph, outcome.test->node).text.text, holds);
}

/// ` at j = 2`, for the indices of a test that differ from those of the event's own node.
std::string iteration_text(pm::Graph& graph, const pm::Node& event, const pm::Test& test,
                           pm::Context context) {
  const pm::Node& tester = pm::node_of(graph, test.node);
  std::vector<std::string> values;
  for (std::size_t j = 0; j < test.args.size() && context->witness != nullptr; ++j) {
    const bool same_loop = j < event.loops.size() && event.loops[j] == tester.loops[j];
    const pm::Linear own = graph.forest.index(static_cast<int>(j));
    if (same_loop && pm::implies_zero(graph.forest, context, test.args[j] - own)) continue;
    values.push_back(fmt::format("{} = {}", tester.context[j],
                                 pm::value_at(test.args[j], *context->witness).str()));
  }
  return values.empty() ? "" : fmt::format(" at {}", fmt::join(values, ", "));
}

/// A guard is blamed only if there is one write: several may be idle because a loop never came to
/// them, and their guards may then contradict each other.
std::string idle_text(const pm::Graph& graph, const Scenario& scenario) {
  const supercompiler::Candidate& first = *scenario.idle.front().fact;
  const auto guard = first.guards.size() == 1 ? pm::as_literal(first.guards[0]) : std::nullopt;
  if (scenario.idle_causes == 1 && guard && guard->test->kind == pm::TestKind::predicate) {
    return outcome_text(graph, *guard, !guard->holds) + " every time so far";
  }
  std::set<int> lines;
  for (const auto& idle : std::span(scenario.idle).first(scenario.idle_causes)) {
    lines.insert(pm::node_of(graph, idle.fact->write).text.position.line);
  }
  if (lines.size() == 1) return fmt::format("line {} has not written it", *lines.begin());
  return fmt::format("none of lines {} has written it", fmt::join(lines, ", "));
}

}  // namespace

std::string condition_text(pm::Graph& graph, pm::NodeId id, const Scenario& scenario) {
  const pm::Node& node = pm::node_of(graph, id);
  pm::Clause affine = scenario.causes;
  std::erase_if(affine, [](pm::Literal literal) { return pm::needs_the_run(literal.test); });
  std::vector<std::string> parts;
  for (const pm::Literal literal : pm::gist(graph.forest, affine, node.domain->context)) {
    parts.push_back(pm::to_text(literal, {&graph, node.context}));
  }
  return parts.empty() ? "" : fmt::format(" if {}", fmt::join(parts, " and "));
}

std::string witness_text(pm::Graph& graph, pm::NodeId id, pm::Tree cell, const Scenario& scenario) {
  if (scenario.guessed) return {};
  const pm::Node& node = pm::node_of(graph, id);
  std::vector<pm::Var> shown = telling_parameters(graph, node, cell, scenario);
  for (int j = 0; std::cmp_less(j, node.context.size()); ++j)
    shown.push_back(graph.forest.index(j));
  pm::Context context = scenario.context;
  std::vector<std::string> parts;
  for (pm::Var var : shown) {
    if (const auto value = settle_small(graph.forest, context, var)) {
      parts.push_back(
          fmt::format("{} = {}", pm::to_text(var, {&graph, node.context}), value->str()));
    }
  }
  std::vector<std::string> outcomes;
  const auto add = [&](std::string text) {
    if (std::ranges::find(outcomes, text) == outcomes.end()) outcomes.push_back(std::move(text));
  };
  for (const pm::Literal cause : scenario.causes) {
    if (cause.test->kind != pm::TestKind::predicate) continue;
    add(outcome_text(graph, cause, cause.holds) +
        iteration_text(graph, node, *cause.test, context));
  }
  if (outcomes.size() > *tuning::most_outcomes_shown) {
    const std::size_t more = outcomes.size() - *tuning::most_outcomes_shown + 1;
    outcomes.resize(*tuning::most_outcomes_shown);
    outcomes.back() = fmt::format("{} more tests go that way", more);
  }
  if (scenario.idle_causes > 0) add(idle_text(graph, scenario));
  if (!outcomes.empty()) parts.push_back(fmt::format("when {}", fmt::join(outcomes, " and ")));
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace pmsc::lint
