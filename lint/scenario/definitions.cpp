// The last part of the search for scenarios: it ties the atoms that a scenario has bounded to what
// computes them.

#include <algorithm>

#include "lint/scenario/finder.hpp"
#include "lint/tuning.hpp"

namespace pmsc::lint {
namespace {

/// A Boolean tree that holds of a trip value: the iteration before it, if there is one, ran to its
/// end, and its own did not.
pm::Tree ends_at(pm::Graph& graph, pm::Var trip) {
  pm::Forest& forest = graph.forest;
  const pm::Loop& loop = *std::ranges::find(graph.loops, trip->number, &pm::Loop::trip);
  if (!loop.step.is_constant()) return forest.yes();
  const auto goes_on_at = [&](const pm::Linear& value) {
    pm::Linears at = trip->args;
    at.push_back(value);
    return pm::substitute(forest, pm::source_of(graph, trip->number, 0), pm::binding(forest, at));
  };
  pm::Tree stops = pm::negate(forest, goes_on_at(trip));
  pm::Tree stops_later = pm::splice(forest, goes_on_at(trip - loop.step), stops, forest.none());
  pm::Tree firsts = pm::substitute(forest, loop.first, pm::binding(forest, trip->args));
  return pm::map_leaves(forest, firsts, [&](pm::Tree first) {
    if (pm::is_none(first)) return forest.yes();
    const pm::Linear progress = loop.step.constant() * (trip - first->args[0]);
    return forest.if_zero(progress, stops,
                          forest.if_nonnegative(progress, stops_later, forest.none()));
  });
}

bool stands_for_blender(const pm::Graph& graph, pm::Var atom) {
  return pm::node_of(graph, atom->number).kind == pm::NodeKind::blender;
}

/// The next run-time value in the bounds to be equated with what computes it. The latest blender
/// comes first, since its definition may bring in earlier ones. Integers and trip values come last.
Supposed<pm::Var> next_to_define(const pm::Graph& graph, const Scenario& known,
                                 std::span<const Supposed<pm::Literal>> bounds) {
  const bool integers_left = std::ranges::count_if(known.defined, [&](pm::Var atom) {
                               return !stands_for_blender(graph, atom);
                             }) < *tuning::most_integers_defined;
  Supposed<pm::Var> best{nullptr, {}};
  int best_rank = -1;
  std::vector<pm::Var> atoms = known.defined;
  for (const auto& [literal, because] : bounds) {
    const std::size_t seen = atoms.size();
    pm::collect_atoms(literal.test->expression, atoms);
    for (pm::Var atom : std::span(atoms).subspan(seen)) {
      if (atom->kind != pm::AtomKind::runtime || atom->number == pm::no_node) continue;
      const pm::Node& node = pm::node_of(graph, atom->number);
      const bool is_integer = node.kind == pm::NodeKind::integer || node.kind == pm::NodeKind::trip;
      if (is_integer ? !integers_left : node.kind != pm::NodeKind::blender) continue;
      const int rank = is_integer ? 0 : node.rank;
      if (rank <= best_rank) continue;
      best = {atom, because};
      best_rank = rank;
    }
  }
  return best;
}

}  // namespace

bool ScenarioFinder::define_atoms(const Scenario& known, const Next& next) {
  std::vector<Supposed<pm::Literal>> bounds = known.bounds;
  for (const pm::Literal literal : pm::literals(start_)) bounds.push_back({literal, {}});
  const auto [atom, because] = next_to_define(graph_, known, bounds);
  if (atom == nullptr) return next(known);
  Scenario noted = known;
  noted.defined.push_back(atom);
  noted.because = because;
  noted.values_followed = 0;
  return define(atom, noted, [&](const Scenario& tied) { return define_atoms(tied, next); });
}

bool ScenarioFinder::define(pm::Var atom, const Scenario& known, const Next& next) {
  const pm::Node& node = pm::node_of(graph_, atom->number);
  if (node.kind == pm::NodeKind::blender) return define_blender(atom, known, next);
  if (node.kind == pm::NodeKind::trip) {
    pm::Tree ends = ends_at(graph_, atom);
    return all_hold({&ends, 1}, known, next);
  }
  return each_value(node.formula, atom->number, atom->args, known,
                    [&](const pm::Linear& value, const Scenario& more) {
                      return narrowed(graph_.forest.literal(pm::TestKind::zero, value - atom), more,
                                      next);
                    });
}

bool ScenarioFinder::define_blender(pm::Var atom, const Scenario& known, const Next& next) {
  pm::Forest& forest = graph_.forest;
  const core::Type type = pm::node_of(graph_, atom->number).formula.type;
  const auto equals_integer = [&](pm::Tree term, const Scenario& chosen) {
    return each_value(term, chosen, [&](const pm::Linear& value, const Scenario& more) {
      return narrowed(forest.literal(pm::TestKind::zero, value - atom), more, next);
    });
  };
  const auto equals_logical = [&](pm::Tree term, const Scenario& chosen) {
    pm::Tree truths = forest.if_nonnegative(atom, forest.value({1}), forest.value({0}));
    return walk(truths, {}, chosen, [&](pm::Tree truth, const Scenario& more) {
      return term_is(term, truth->args[0] == 1, more, next);
    });
  };
  pm::Tree source = pm::source_of(graph_, atom->number, 0);
  if (type.category == core::Category::logical) return walk(source, {}, known, equals_logical);
  return walk(source, {}, known, equals_integer);
}

}  // namespace pmsc::lint
