#include "supercompiler/closed/gates.hpp"

#include <algorithm>
#include <optional>

#include "sre/unfold.hpp"
#include "supercompiler/closed/levels.hpp"
#include "supercompiler/tidy/logic.hpp"

namespace pmsc::supercompiler {
namespace {

constexpr std::uint32_t largest_gate = 8;

/// The conditions, none of them passed yet, under which the run evaluates a predicate. Nothing if
/// one of them needs the run itself.
std::optional<std::vector<pm::Tree>> still_needed(const Reading& reading, const pm::Test& predicate,
                                                  const std::vector<pm::Tree>& passed,
                                                  pm::Context context) {
  pm::Graph& graph = *reading.graph;
  if (!pm::node_of(graph, predicate.node).loops.empty()) return std::nullopt;
  std::vector<pm::Tree> needed;
  for (pm::Tree condition : sre::conditions_of(graph, {.port = {predicate.node, 0}})) {
    pm::Tree open = pm::prune(graph.forest, condition, context);
    const auto is_same = [&](pm::Tree other) {
      return pm::prune(graph.forest, other, context) == open;
    };
    if (!open->partial || std::ranges::any_of(passed, is_same) ||
        std::ranges::any_of(reading.guards, is_same)) {
      continue;
    }
    if (pm::needs_the_run(open) || open->size > largest_gate) return std::nullopt;
    needed.push_back(open);
  }
  return needed;
}

/// What must be tested before `guard`, and then that. Nothing if it is not safe to test so early.
std::optional<std::vector<pm::Tree>> gates_for(const Reading& reading, pm::Tree guard,
                                               const std::vector<pm::Tree>& passed,
                                               pm::Context& context) {
  if (guard->size > largest_gate || pm::has_runtime_integer(guard) || level_of(guard) >= 0 ||
      pm::is_leaf(guard) || !is_predicate(guard->test)) {
    return std::nullopt;
  }
  auto gates = still_needed(reading, *guard->test, passed, context);
  if (!gates) return std::nullopt;
  pm::Graph& graph = *reading.graph;
  pm::Context inside = context;
  for (pm::Tree gate : *gates) inside = pm::assume(graph.forest, inside, gate);
  if (inside == nullptr) return std::nullopt;
  // The guard may have lost an affine test that its candidates imply, and that a later predicate
  // needs.
  for (const pm::Test* test : tests_of(guard)) {
    if (test == guard->test || !is_predicate(test)) continue;
    if (!pm::node_of(graph, test->node).loops.empty()) return std::nullopt;
    for (pm::Tree condition : sre::conditions_of(graph, {.port = {test->node, 0}})) {
      if (for_some(graph.forest, condition, is_predicate, inside)->partial) return std::nullopt;
    }
  }
  context = inside;
  gates->push_back(guard);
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
