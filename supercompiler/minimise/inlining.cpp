#include <algorithm>
#include <functional>
#include <unordered_map>

#include "core/budget.hpp"
#include "pm/tidy/constraints.hpp"
#include "sre/rewrite.hpp"
#include "supercompiler/minimise/calls.hpp"
#include "supercompiler/minimise/minimise.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

bool calls_itself(const CallGraph& graph, std::size_t function) {
  return std::ranges::any_of(graph.calls[function],
                             [&](pm::Tree call) { return callee(call) == function; });
}

/// Inlines from the callers down, so that a chain of K functions is copied once and not K times.
/// No cycle may consist of chosen functions only.
bool inline_chosen(pm::Forest& forest, System& system,
                   std::vector<bool> (*choose)(const System&, const CallGraph&),
                   Explanation& explanation, const char* why) {
  const CallGraph graph = call_graph(system);
  const std::vector<bool> chosen = choose(system, graph);
  if (std::ranges::find(chosen, true) == chosen.end()) return false;
  std::function<pm::Tree(pm::Tree)> expand;
  sre::Rewriter rewriter(forest, [&](pm::Tree vertex, pm::Tree rebuilt) {
    if (!is_call(vertex) || !chosen[callee(vertex)]) return rebuilt;
    return expand(
        pm::substitute(forest, system[callee(vertex)].tree, pm::binding(forest, vertex->args)));
  });
  expand = std::ref(rewriter);
  for (const std::size_t function : graph.reached) {
    if (chosen[function]) {
      explanation.minimise(function, why);
    } else {
      system[function].tree = rewriter(system[function].tree);
    }
  }
  return true;
}

/// The functions that are one leaf, but for a ring of functions that only call each other.
std::vector<bool> small_functions(const System& system, const CallGraph& graph) {
  std::vector<bool> small(system.size());
  for (const std::size_t function : graph.reached) {
    if (function == 0) continue;
    const pm::Tree tree = system[function].tree;
    small[function] = is_call(tree) ? !is_call(system[callee(tree)].tree) : pm::is_leaf(tree);
  }
  return small;
}

/// A cycle that the question reaches has a function with two calls, so these make no cycle.
std::vector<bool> functions_called_once(const System& system, const CallGraph& graph) {
  std::vector<int> calls(system.size());
  for (const std::size_t function : graph.reached) {
    for (const pm::Tree call : graph.calls[function]) ++calls[callee(call)];
  }
  std::vector<bool> once(system.size());
  for (const std::size_t function : graph.reached) once[function] = calls[function] == 1;
  return once;
}

/// A leaf with the variables in `moving` replaced by the values that its context gives them.
pm::Tree with_fixed_values(pm::Forest& forest, pm::Tree leaf, pm::Context context,
                           const pm::VariableSet& moving) {
  pm::Substitution values;
  for (const int number : moving) {
    const pm::Var var = forest.index(number);
    if (!pm::mentions(leaf, var)) continue;
    const auto usable = [](pm::Var atom) { return atom->kind != pm::AtomKind::runtime; };
    if (auto value = pm::solve_for(forest, context, var, usable)) values.emplace_back(var, *value);
  }
  return pm::substitute(forest, leaf, values);
}

/// What a recursive function does where it stops, if that is the same at every lap; else null.
/// The graph is well-founded, so it does stop.
pm::Tree outcome_of_idle_loop(pm::Forest& forest, const System& system, const CallGraph& graph,
                              std::size_t function) {
  const auto is_lap = [&](pm::Tree leaf) { return is_call(leaf) && callee(leaf) == function; };
  pm::VariableSet moving;
  for (const pm::Tree call : graph.calls[function]) {
    for (int n = 0; is_lap(call) && n < std::ssize(call->args); ++n) {
      if (call->args[static_cast<std::size_t>(n)].as_var() != forest.index(n))
        pm::add_variable(n, moving);
    }
  }
  const Definition& definition = system[function];
  if (definition.tree->size > *tuning::largest_lap) return nullptr;
  const pm::Tree exits = pm::graft(
      forest, definition.tree, definition.context, [&](pm::Tree leaf, pm::Context context) {
        return is_lap(leaf) ? forest.none() : with_fixed_values(forest, leaf, context, moving);
      });
  const pm::Tree outcome = sre::Rewriter(forest, [](pm::Tree /*vertex*/, pm::Tree rebuilt) {
    if (pm::is_leaf(rebuilt)) return rebuilt;
    if (pm::is_none(rebuilt->then)) return rebuilt->otherwise;
    return pm::is_none(rebuilt->otherwise) ? rebuilt->then : rebuilt;
  })(exits);
  const pm::VariableSet used = pm::variables_of(outcome);
  return std::ranges::find_first_of(used, moving) == used.end() ? outcome : nullptr;
}

}  // namespace

bool skip_idle_loops(pm::Forest& forest, System& system, Explanation& explanation) {
  const CallGraph graph = call_graph(system);
  bool changed = false;
  for (const std::size_t function : graph.reached) {
    if (!calls_itself(graph, function)) continue;
    if (const pm::Tree outcome = outcome_of_idle_loop(forest, system, graph, function)) {
      explanation.minimise(function, "ends in the same way after any number of laps: skip them");
      system[function].tree = outcome;
      changed = true;
    }
  }
  return changed;
}

bool inline_small_functions(pm::Forest& forest, System& system, Explanation& explanation) {
  return inline_chosen(forest, system, small_functions, explanation, "is small: inline it");
}

bool inline_single_calls(pm::Forest& forest, System& system, Explanation& explanation) {
  return inline_chosen(forest, system, functions_called_once, explanation,
                       "has one call: inline it");
}

}  // namespace pmsc::supercompiler
