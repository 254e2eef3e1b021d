#include <algorithm>
#include <utility>

#include "lint/bounds.hpp"
#include "lint/rules.hpp"
#include "lint/scenario/finder.hpp"
#include "lint/scenario/witness.hpp"

namespace pmsc::lint {
namespace {

bool starts_undefined(const core::Variable& variable) {
  if (variable.storage == core::Storage::argument) return variable.intent == core::Intent::out;
  return variable.storage == core::Storage::local || variable.storage == core::Storage::result;
}

/// A callee may not read what it is given to write, nor every cell of an array. A function's
/// caller does read its result.
bool is_surely_read(const Analysis& analysis, const Access& access,
                    const core::Variable& variable) {
  if (is_write(access) || is_left_to_callee(analysis.graph(), access)) return false;
  if (pm::node_of(analysis.graph(), access.node).kind == pm::NodeKind::output) {
    return variable.storage == core::Storage::result && variable.dimensions.empty();
  }
  return access.id != 0 && !analysis.survey().passed_for_writing.contains(access.id);
}

/// A Boolean tree: subscripts that only the run knows are within the declared bounds. Otherwise an
/// array that is all written would seem to have unwritten cells beyond them.
pm::Tree within_bounds(pm::Graph& graph, const Access& read) {
  pm::Forest& forest = graph.forest;
  if (!pm::has_runtime_integer(read.cell)) return forest.yes();
  const pm::Port& port = pm::node_of(graph, read.node).ports[static_cast<std::size_t>(read.port)];
  const std::vector<DeclaredBounds> bounds = declared_bounds(graph, port.variable);
  return pm::map_leaves(forest, read.cell, [&](pm::Tree cell) {
    pm::Tree inside = forest.yes();
    for (std::size_t n = 0; n < cell->args.size(); ++n) {
      if (!pm::has_runtime_integer(cell->args[n])) continue;
      const auto& [lower, upper] = bounds[n];
      if (lower) inside = forest.if_nonnegative(cell->args[n] - *lower, inside, forest.none());
      if (upper) inside = forest.if_nonnegative(*upper - cell->args[n], inside, forest.none());
    }
    return inside;
  });
}

std::optional<Finding> examine_read(Analysis& analysis, const Access& read,
                                    const core::Variable& variable) {
  pm::Graph& graph = analysis.graph();
  const auto is_unwritten = [&](pm::NodeId source) {
    return pm::node_of(graph, source).kind != pm::NodeKind::write;
  };
  if (std::ranges::none_of(analysis.reaching(read), is_unwritten)) return std::nullopt;
  const std::set<pm::NodeId>& sources = analysis.sources(read);
  if (std::ranges::none_of(sources, is_unwritten)) return std::nullopt;
  ScenarioFinder finder(analysis);
  const auto scenario =
      finder.seeing({read.node, read.port}, within_bounds(graph, read), is_unwritten);
  const auto is_by_call = [&](pm::NodeId source) {
    return is_done_by_call(pm::node_of(graph, source));
  };
  if (!scenario || (scenario->guessed && std::ranges::any_of(sources, is_by_call)))
    return std::nullopt;

  Finding finding{.rule = Rule::uninitialized,
                  .position = read.text.position,
                  .name = variable.name,
                  .always = sources.size() == 1,
                  .id = read.id};
  std::string use = read.id == 0 ? "returned" : "read";
  const auto& passed_to = analysis.survey().passed_to;
  if (const auto callee = passed_to.find(read.id); callee != passed_to.end()) {
    use = "passed to " + callee->second;
  }
  const bool needs_data = scenario->guessed || scenario->idle_causes > 0 ||
                          std::ranges::any_of(scenario->causes, [](pm::Literal cause) {
                            return pm::needs_the_run(cause.test);
                          });
  finding.message =
      read.text.text + (finding.always ? " is always " : " is ") + use + " before it is written";
  if (!finding.always) {
    finding.message += needs_data ? " on some paths" : condition_text(graph, read.node, *scenario);
  }
  finding.witness = witness_text(graph, read.node, read.cell, *scenario);
  return finding;
}

}  // namespace

void find_uninitialized(Analysis& analysis, std::vector<Finding>& findings) {
  const pm::Graph& graph = analysis.graph();
  for (pm::VariableId id = 0; std::cmp_less(id, graph.variables.size()); ++id) {
    const core::Variable& variable = pm::variable_of(graph, id);
    if (!starts_undefined(variable)) continue;
    for (const Access& access : analysis.accesses(id)) {
      if (!is_surely_read(analysis, access, variable)) continue;
      if (auto finding = examine_read(analysis, access, variable))
        findings.push_back(std::move(*finding));
    }
  }
}

}  // namespace pmsc::lint
