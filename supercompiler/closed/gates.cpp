#include "supercompiler/closed/gates.hpp"

#include <algorithm>
#include <optional>
#include <span>

#include "pm/tidy/logic.hpp"
#include "sre/unfold.hpp"
#include "supercompiler/closed/levels.hpp"
#include "supercompiler/tuning.hpp"

namespace pmsc::supercompiler {
namespace {

/// The conditions under which the run evaluates a predicate, but for those that are known to hold.
std::vector<pm::Tree> still_needed(const Reading& reading, const pm::Test& predicate,
                                   const std::vector<pm::Tree>& passed, pm::Context context) {
  pm::Graph& graph = *reading.graph;
  std::vector<pm::Tree> needed;
  for (pm::Tree condition : sre::conditions_of(graph, {.port = {predicate.node, 0}})) {
    pm::Tree open = pm::prune(graph.forest, condition, context);
    const auto is_same = [&](pm::Tree other) {
      return pm::prune(graph.forest, other, context) == open;
    };
    if (open->partial && std::ranges::none_of(passed, is_same) &&
        std::ranges::none_of(reading.guards, is_same)) {
      needed.push_back(open);
    }
  }
  return needed;
}

/// Does each way through the guard show that the run evaluated the predicates on it? The guard may
/// have lost a test that its candidates imply.
bool is_self_contained(const Reading& reading, pm::Tree guard, const std::vector<pm::Tree>& passed,
                       pm::Context context) {
  pm::Forest& forest = reading.graph->forest;
  for (const pm::Path& path : pm::paths(forest, guard, context)) {
    for (std::size_t n = 1; n < path.literals.size(); ++n) {
      if (!pm::is_predicate(path.literals[n].test)) continue;
      pm::Tree way = pm::conjunction(forest, std::span(path.literals).first(n));
      for (pm::Tree needed : still_needed(reading, *path.literals[n].test, passed, context)) {
        if (!pm::entails(forest, way, needed, context)) return false;
      }
    }
  }
  return true;
}

/// What must be tested before `guard`, and then that. Nothing if it is not safe to test so early.
std::optional<std::vector<pm::Tree>> gates_for(const Reading& reading, pm::Tree guard,
                                               const std::vector<pm::Tree>& passed,
                                               pm::Context& context) {
  if (guard->size > *tuning::largest_gate || pm::has_runtime_integer(guard) ||
      level_of(guard) >= 0 || pm::is_leaf(guard) || !pm::is_predicate(guard->test)) {
    return std::nullopt;
  }
  const auto is_in_loop = [](const pm::Test* test) { return !test->args.empty(); };
  if (std::ranges::any_of(pm::tests_of(guard), is_in_loop)) return std::nullopt;
  std::vector<pm::Tree> gates = still_needed(reading, *guard->test, passed, context);
  pm::Context inside = context;
  for (pm::Tree gate : gates) {
    if (pm::needs_the_run(gate) || gate->size > *tuning::largest_gate) return std::nullopt;
    inside = pm::assume(reading.graph->forest, inside, gate);
  }
  if (inside == nullptr || !is_self_contained(reading, guard, passed, inside)) return std::nullopt;
  context = inside;
  gates.push_back(guard);
  return gates;
}

}  // namespace

std::vector<pm::Tree> take_gates(const Reading& reading, std::vector<Candidate>& candidates) {
  std::vector<pm::Tree> gates;
  pm::Context context = reading.context;
  while (candidates.size() > 1 && !candidates.front().guards.empty()) {
    pm::Tree guard = candidates.front().guards.front();
    const auto starts_so = [&](const Candidate& candidate) {
      return !candidate.guards.empty() && candidate.guards.front() == guard;
    };
    if (!std::ranges::all_of(candidates, starts_so)) break;
    const auto more = gates_for(reading, guard, gates, context);
    if (!more) break;
    gates.insert(gates.end(), more->begin(), more->end());
    for (Candidate& candidate : candidates) candidate.guards.erase(candidate.guards.begin());
  }
  return gates;
}

}  // namespace pmsc::supercompiler
