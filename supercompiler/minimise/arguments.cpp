#include <algorithm>
#include <map>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/constraints.hpp"
#include "supercompiler/minimise/calls.hpp"
#include "supercompiler/minimise/minimise.hpp"

namespace pmsc::supercompiler {
namespace {

/// What a call gives the callee's `index(number)`: an argument, or the caller's own variable.
pm::Linear passed(pm::Forest& forest, const System& system, pm::Tree call, int number) {
  const std::vector<Parameter>& parameters = system[callee(call)].parameters;
  const auto own = std::ranges::find(parameters, number, &Parameter::number);
  if (own == parameters.end()) return forest.index(number);
  return call->args[static_cast<std::size_t>(own - parameters.begin())];
}

/// For each definition, the variables that a test or a source depends on.
std::vector<pm::VariableSet> needed_variables(pm::Forest& forest, const System& system,
                                              const CallGraph& graph) {
  std::vector<pm::VariableSet> needed(system.size());
  for (const std::size_t function : graph.reached) {
    if (function == 0) continue;
    for (const pm::Tree vertex : pm::vertices(system[function].tree)) {
      if (vertex->test != nullptr) pm::add_variables(*vertex->test, needed[function]);
      if (!is_call(vertex)) pm::add_variables(vertex->args, needed[function]);
    }
  }
  for (bool changed = true; changed;) {
    changed = false;
    for (auto function = graph.reached.rbegin(); *function != 0; ++function) {
      core::check_budget();
      pm::VariableSet more = needed[*function];
      for (const pm::Tree call : graph.calls[*function]) {
        for (const int number : needed[callee(call)]) {
          const pm::Linear value = passed(forest, system, call, number);
          pm::add_variables({&value, 1}, more);
        }
      }
      changed = changed || more.size() != needed[*function].size();
      needed[*function] = std::move(more);
    }
  }
  return needed;
}

/// A function's own parameters that are needed, then the needed variables of those around it.
std::vector<Parameter> kept_parameters(const Definition& definition, const pm::VariableSet& needed,
                                       const std::map<int, Parameter>& all) {
  std::vector<Parameter> kept = definition.parameters;
  std::erase_if(kept,
                [&](const Parameter& p) { return !std::ranges::binary_search(needed, p.number); });
  for (const int number : needed) {
    if (std::ranges::find(kept, number, &Parameter::number) == kept.end()) {
      kept.push_back(all.at(number));
    }
  }
  return kept;
}

void renumber(pm::Forest& forest, Definition& definition, const pm::VariableSet& needed) {
  pm::Substitution renaming;
  for (Parameter& parameter : definition.parameters) {
    const auto position = static_cast<int>(&parameter - definition.parameters.data());
    if (parameter.number != position) {
      renaming.emplace_back(forest.index(parameter.number), forest.index(position));
    }
    parameter.number = position;
  }
  definition.context = pm::forget_variables(forest, definition.context, 0, needed);
  if (renaming.empty()) return;
  definition.tree = pm::substitute(forest, definition.tree, renaming);
  pm::Context renamed = pm::everywhere(forest);
  for (const pm::Literal literal : pm::literals(definition.context)) {
    renamed = pm::assume(forest, renamed, pm::substituted(forest, literal, renaming));
  }
  definition.context = renamed == nullptr ? pm::everywhere(forest) : renamed;
}

}  // namespace

bool fix_constant_arguments(pm::Forest& forest, System& system) {
  const auto is_parameter = [](pm::Var atom) { return atom->kind == pm::AtomKind::parameter; };
  bool changed = false;
  for (Definition& own : std::span(system).subspan(1)) {
    pm::Substitution values;
    for (const Parameter& parameter : own.parameters) {
      const pm::Var var = forest.index(parameter.number);
      if (auto value = pm::solve_for(forest, own.context, var, is_parameter)) {
        values.emplace_back(var, std::move(*value));
      }
    }
    if (values.empty()) continue;
    own.tree = pm::substitute(forest, own.tree, values);
    changed = true;
  }
  return changed;
}

void settle_arguments(pm::Forest& forest, System& system) {
  const CallGraph graph = call_graph(system);
  const std::vector<pm::VariableSet> needed = needed_variables(forest, system, graph);
  std::map<int, Parameter> all;
  for (const Definition& definition : system) {
    for (const Parameter& parameter : definition.parameters)
      all.emplace(parameter.number, parameter);
  }
  System settled(system.size());
  for (const std::size_t function : graph.reached) {
    const Definition& old = system[function];
    settled[function] = {
        function == 0 ? old.parameters : kept_parameters(old, needed[function], all), old.tree,
        old.context};
  }
  const auto with_arguments = [&](pm::Tree leaf) {
    if (!is_call(leaf)) return leaf;
    pm::Linears args;
    for (const Parameter& parameter : settled[callee(leaf)].parameters) {
      args.push_back(passed(forest, system, leaf, parameter.number));
    }
    return call_of(forest, callee(leaf), std::move(args));
  };
  for (const std::size_t function : graph.reached) {
    const auto is_settled = [&](pm::Tree call) { return with_arguments(call) == call; };
    if (std::ranges::all_of(graph.calls[function], is_settled)) continue;
    settled[function].tree = pm::map_leaves(forest, settled[function].tree, with_arguments);
  }
  for (const std::size_t function : graph.reached) {
    if (function != 0) renumber(forest, settled[function], needed[function]);
  }
  system = std::move(settled);
}

}  // namespace pmsc::supercompiler
