// The part of the search for scenarios that goes through the "last k such that" of a closed form.

#include <algorithm>

#include "lint/scenario/candidates.hpp"
#include "lint/scenario/finder.hpp"

namespace pmsc::lint {
namespace {

/// The Boolean tree "some instance of the candidate ran". Null if that has no finite form.
pm::Tree ever_ran(pm::Forest& forest, const supercompiler::Candidate& candidate,
                  pm::Context context) {
  pm::Tree somewhere = pm::conjunction(forest, candidate.where);
  for (const int local : candidate.locals) {
    pm::Var var = forest.local(local);
    const auto varies = [&](pm::Tree tree) { return pm::mentions(tree, var); };
    if (std::ranges::any_of(candidate.guards, varies) || !can_fold(somewhere, var)) return nullptr;
    somewhere = pm::fold(forest, var, pm::Extreme::greatest, somewhere, context);
  }
  return ran(forest, candidate, somewhere);
}

}  // namespace

/// Either no candidate ran, or some instance of one did. Which ran last is left open.
bool ScenarioFinder::walk_search(const supercompiler::Search& search, const Frame& frame,
                                 const Scenario& known, const NextWithLeaf& next) {
  pm::Forest& forest = graph_.forest;
  std::vector<const supercompiler::Candidate*> candidates;
  candidates.reserve(search.candidates.size());
  for (const supercompiler::Candidate& general : search.candidates) {
    candidates.push_back(&candidates_.emplace_back(instance_of(general, frame)));
  }
  const auto with_none = [&](Scenario quiet) {
    if (pm::is_none(search.otherwise)) return fail(quiet.because);
    std::vector<pm::Tree> none_ran;
    for (const supercompiler::Candidate* candidate : candidates) {
      if (pm::Tree some = ever_ran(forest, *candidate, start_)) {
        none_ran.push_back(pm::negate(forest, some));
      } else {
        quiet.idle.push_back({candidate, quiet.because});
      }
    }
    pm::Tree otherwise = pm::substitute(forest, search.otherwise, frame.instance);
    const auto onward = [&](const Scenario& more) { return walk(otherwise, frame, more, next); };
    return all_hold(none_ran, quiet, onward, frame.is_cause);
  };
  if (frame.is_cause) return with_none(known);
  return choose(known, candidates.size() + 1, [&](std::size_t n, const Scenario& chosen) {
    if (n == 0) return with_none(chosen);
    const supercompiler::Candidate& candidate = *candidates[n - 1];
    pm::Tree source = forest.node(candidate.write, candidate.args);
    pm::Tree where = ran(forest, candidate, pm::conjunction(forest, candidate.where));
    return all_hold({&where, 1}, chosen, [&](const Scenario& more) { return next(source, more); });
  });
}

/// At the frame's instance, with variables of its own, and without the tests "the call writes".
supercompiler::Candidate ScenarioFinder::instance_of(const supercompiler::Candidate& candidate,
                                                     const Frame& frame) {
  pm::Forest& forest = graph_.forest;
  pm::Substitution renaming = frame.instance;
  supercompiler::Candidate made{.write = candidate.write};
  for (const int local : candidate.locals) {
    made.locals.push_back(next_local_++);
    renaming.emplace_back(forest.local(local), forest.local(made.locals.back()));
  }
  made.args = pm::substitute(forest, candidate.args, renaming);
  for (const pm::Literal literal : candidate.where) {
    pm::Tree test = pm::substitute(forest, forest.boolean(literal), renaming);
    if (const auto open = pm::as_literal(test)) {
      made.where.push_back(*open);
    } else {
      made.guards.push_back(test);
    }
  }
  for (pm::Tree guard : candidate.guards) {
    const auto literal = pm::as_literal(guard);
    if (literal && literal->test->kind == pm::TestKind::predicate &&
        is_done_by_call(pm::node_of(graph_, literal->test->node))) {
      continue;
    }
    made.guards.push_back(pm::substitute(forest, guard, renaming));
  }
  return made;
}

}  // namespace pmsc::lint
