#include "supercompiler/minimise/calls.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/logic.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {

pm::Tree call_of(pm::Forest& forest, std::size_t function, pm::Linears args) {
  return forest.leaf(pm::VertexKind::call, static_cast<int>(function), std::move(args));
}

pm::Substitution inverse_of(pm::Forest& forest, const pm::Linears& args, pm::VariableSet& solved) {
  pm::Substitution inverse;
  for (std::size_t round = 0; round < 2 * args.size(); ++round) {
    const std::size_t position = round % args.size();
    const pm::Linear& arg = args[position];
    pm::VariableSet open;
    pm::add_variables({&arg, 1}, open);
    std::erase_if(open, [&](int number) { return std::ranges::binary_search(solved, number); });
    if (open.size() != 1) continue;
    const pm::Var var = forest.index(open[0]);
    const pm::Integer factor = arg.factor(var);
    const pm::Linear rest = arg - (factor * pm::Linear(var));
    if (abs(factor) != 1 || pm::mentions(rest, var)) continue;
    const pm::Linear own = forest.index(static_cast<int>(position));
    inverse.emplace_back(var, factor * (own - pm::substitute(forest, rest, inverse)));
    pm::add_variable(open[0], solved);
  }
  return inverse;
}

namespace {

/// Walks both trees. Where `tree` has a new question, `other` goes ahead, and must come to ask it.
bool asks_first(pm::Forest& forest, pm::Tree tree, const pm::Substitution& args, pm::Tree other,
                pm::Context context) {
  if (context == nullptr || pm::is_leaf(tree)) return false;
  core::check_budget();
  const pm::Tree test = pm::substitute(forest, forest.boolean({tree->test, true}), args);
  const bool is_new = !pm::is_leaf(test) && pm::asks_the_run(test->test, context);
  if (is_new && pm::is_leaf(other)) return true;
  const bool is_shared = !pm::is_leaf(test) && test->test == other->test;
  if (is_new && !is_shared) {
    const pm::Split sides = pm::split(forest, context, other->test);
    return pm::is_predicate(other->test) ||
           asks_first(forest, tree, args, other->then, sides.then) ||
           asks_first(forest, tree, args, other->otherwise, sides.otherwise);
  }
  const auto on_side = [&](pm::Tree rest, pm::Tree taken) {
    pm::Tree beside = other;
    if (is_shared) beside = pm::is_none(taken->otherwise) ? other->then : other->otherwise;
    return asks_first(forest, rest, args, beside, pm::assume(forest, context, taken));
  };
  return on_side(tree->then, test) || on_side(tree->otherwise, pm::negate(forest, test));
}

}  // namespace

bool asks_more(pm::Forest& forest, pm::Tree tree, const pm::Substitution& args, pm::Tree other,
               pm::Context context) {
  if (!pm::needs_the_run(tree)) return false;
  return std::max(tree->size, other->size) > *tuning::largest_lap ||
         asks_first(forest, tree, args, other, context);
}

bool may_be_called_at(pm::Tree call, pm::Tree vertex) {
  return std::ranges::all_of(pm::own_atoms(call), [&](pm::Var atom) {
    return atom->kind != pm::AtomKind::runtime ||
           (vertex->test != nullptr && pm::mentions(*vertex->test, atom));
  });
}

CallGraph call_graph(const System& system) {
  CallGraph graph{.calls = std::vector<std::vector<pm::Tree>>(system.size())};
  std::vector<bool> seen(system.size());
  std::vector<std::size_t> pending{0};
  while (!pending.empty()) {
    core::check_budget();
    const std::size_t function = pending.back();
    pending.pop_back();
    if (seen[function]) continue;
    seen[function] = true;
    graph.reached.push_back(function);
    std::vector<pm::Tree>& calls = graph.calls[function];
    calls = pm::vertices(system[function].tree);
    std::erase_if(calls, [](pm::Tree vertex) { return !is_call(vertex); });
    for (auto call = calls.rbegin(); call != calls.rend(); ++call) pending.push_back(callee(*call));
  }
  return graph;
}

std::vector<pm::Tree> vertices_upwards(const System& system,
                                       std::span<const std::size_t> definitions) {
  std::vector<pm::Tree> all;
  std::unordered_set<pm::Tree> seen;
  const auto visit = [&](const auto& self, pm::Tree tree) -> void {
    if (tree == nullptr || !seen.insert(tree).second) return;
    core::check_budget();
    self(self, tree->then);
    self(self, tree->otherwise);
    all.push_back(tree);
  };
  for (const std::size_t function : definitions) visit(visit, system[function].tree);
  return all;
}

std::unordered_map<pm::Tree, Arrival> arrivals_in(pm::Forest& forest, const System& system,
                                                  std::span<const std::size_t> definitions) {
  std::unordered_map<pm::Tree, Arrival> arrivals;
  const auto arrive = [&](pm::Tree tree, Arrival from) {
    if (from.context == nullptr) return;
    const auto [entry, fresh] = arrivals.emplace(tree, from);
    if (!fresh)
      entry->second.context = pm::common_context(forest, entry->second.context, from.context);
  };
  for (const std::size_t function : definitions) {
    arrive(system[function].tree, {system[function].context, function});
  }
  const std::vector<pm::Tree> all = vertices_upwards(system, definitions);
  for (auto vertex = all.rbegin(); vertex != all.rend(); ++vertex) {
    const auto found = arrivals.find(*vertex);
    if (pm::is_leaf(*vertex) || found == arrivals.end()) continue;
    const Arrival arrival = found->second;
    const pm::Split sides = pm::split(forest, arrival.context, (*vertex)->test);
    arrive((*vertex)->then, {sides.then, arrival.owner});
    arrive((*vertex)->otherwise, {sides.otherwise, arrival.owner});
  }
  return arrivals;
}

}  // namespace pmsc::supercompiler
