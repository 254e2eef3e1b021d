// The part of the search for scenarios that goes through the "last k such that" of a closed form.

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "lint/scenario/finder.hpp"

namespace pmsc::lint {
namespace {

/// The Boolean tree "this instance of the candidate ran".
pm::Tree ran(pm::Forest& forest, const supercompiler::Candidate& candidate, pm::Tree where) {
  pm::Tree all = forest.yes();
  const auto require = [&](pm::Tree boolean) {
    all = pm::map_leaves(forest, boolean,
                         [&](pm::Tree leaf) { return pm::is_none(leaf) ? leaf : all; });
  };
  std::for_each(candidate.guards.rbegin(), candidate.guards.rend(), require);
  require(where);
  return all;
}

/// The values of the candidate's locals for which its `guard` has the arguments of `seen`.
std::optional<pm::Substitution> instance_at(pm::Forest& forest,
                                            const supercompiler::Candidate& candidate,
                                            const pm::Test& guard, const pm::Test& seen) {
  if (seen.args.size() != guard.args.size()) return std::nullopt;
  pm::Substitution match;
  for (const int local : candidate.locals) {
    const auto at = std::ranges::find(guard.args, pm::Linear(forest.local(local)));
    if (at == guard.args.end()) return std::nullopt;
    const auto position = static_cast<std::size_t>(at - guard.args.begin());
    match.emplace_back(forest.local(local), seen.args[position]);
  }
  return match;
}

pm::Tree where_of(pm::Forest& forest, const supercompiler::Candidate& candidate) {
  pm::Tree all = forest.yes();
  for (const pm::Literal literal : candidate.where)
    all = forest.if_literal(literal, all, forest.none());
  return all;
}

/// A value tree: the least values of the candidate's variables, as far as the run has no say.
pm::Tree first_instance(pm::Forest& forest, supercompiler::Candidate candidate,
                        pm::Context context) {
  pm::Linears locals;
  for (const int local : candidate.locals) locals.emplace_back(forest.local(local));
  std::erase_if(candidate.where, [&](pm::Literal literal) {
    return !std::ranges::all_of(locals, [&](const pm::Linear& local) {
      return can_fold(forest.boolean(literal), local.as_var());
    });
  });
  pm::Tree first =
      pm::choose(forest, where_of(forest, candidate), forest.value(locals), forest.none(), context);
  try {
    for (auto local = locals.rbegin(); local != locals.rend(); ++local) {
      if (!can_fold(first, local->as_var())) return nullptr;
      first = pm::fold(forest, local->as_var(), pm::Extreme::least, first, context);
    }
  } catch (const std::domain_error&) {
    return nullptr;  // The run alone bounds a variable from below.
  }
  return first;
}

/// A Boolean tree of what is known at a node of a loop's first iteration: it is this one, and has
/// this one's run-time integers, or it ran to its end.
pm::Tree of_first_iteration(pm::Graph& graph, const pm::Loop& loop, pm::Context domain) {
  pm::Forest& forest = graph.forest;
  pm::Var index = forest.index(loop.depth);
  pm::Tree as_here = forest.yes();
  for (const pm::Literal literal : pm::literals(domain)) {
    if (!can_fold(forest.boolean(literal), index))
      as_here = forest.if_literal(literal, as_here, forest.none());
  }
  pm::Tree went_on = loop.trip == pm::no_node ? forest.yes() : pm::source_of(graph, loop.trip, 0);
  return pm::map_leaves(forest, loop.first, [&](pm::Tree first) {
    if (pm::is_none(first)) return forest.yes();
    const pm::Substitution at_first{{index, first->args[0]}};
    pm::Tree if_this = pm::substitute(forest, as_here, at_first);
    return forest.if_zero(index - first->args[0], if_this,
                          pm::substitute(forest, went_on, at_first));
  });
}

/// The Boolean tree "some instance of the candidate ran". Null if that has no finite form.
pm::Tree ever_ran(pm::Forest& forest, const supercompiler::Candidate& candidate,
                  pm::Context context) {
  pm::Tree somewhere = where_of(forest, candidate);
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
    pm::Tree where = ran(forest, candidate, where_of(forest, candidate));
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

/// "No instance ran" is applied to the first, and to each whose predicate has a known outcome.
std::vector<Supposed<pm::Tree>> ScenarioFinder::consequences_of_idle(pm::NodeId node,
                                                                     const Scenario& known) {
  pm::Forest& forest = graph_.forest;
  std::vector<Supposed<pm::Tree>> consequences;
  const auto add = [&](pm::Tree consequence, const Choices& because) {
    if (std::ranges::count(consequences, consequence, &Supposed<pm::Tree>::fact) == 0) {
      consequences.push_back({consequence, because});
    }
  };
  for (const pm::LoopId id : pm::node_of(graph_, node).loops) {
    const pm::Loop& loop = pm::loop_of(graph_, id);
    if (loop.first != nullptr && !known.idle.empty())
      add(of_first_iteration(graph_, loop, start_), {});
  }
  for (const auto& supposed : known.idle) {
    const supercompiler::Candidate& idle = *supposed.fact;
    pm::Tree not_run = pm::negate(forest, ran(forest, idle, where_of(forest, idle)));
    const auto not_run_at = [&](pm::Tree values) {
      if (pm::is_none(values)) return forest.yes();
      pm::Substitution match;
      for (const int local : idle.locals) {
        match.emplace_back(forest.local(local), values->args[match.size()]);
      }
      return pm::substitute(forest, not_run, match);
    };
    if (pm::Tree first = first_instance(forest, idle, start_)) {
      add(pm::map_leaves(forest, first, not_run_at), supposed.because);
    }
    for (pm::Tree guard : idle.guards) {
      if (guard->test == nullptr || guard->test->kind != pm::TestKind::predicate) continue;
      for (const auto& [outcome, because] : known.outcomes) {
        if (!analysis_.are_alike(guard->test, outcome.test)) continue;
        --steps_left_;
        if (const auto match = instance_at(forest, idle, *guard->test, *outcome.test)) {
          add(pm::substitute(forest, not_run, *match), supposed.because | because);
        }
      }
    }
  }
  return consequences;
}

/// `all_hold`, for trees that each have reasons of their own.
bool ScenarioFinder::all_follow(std::span<const Supposed<pm::Tree>> booleans, const Scenario& known,
                                const Next& next) {
  if (booleans.empty()) return next(known);
  Scenario own = known;
  own.because = booleans.front().because;
  return all_hold({&booleans.front().fact, 1}, own, [&](const Scenario& more) {
    return all_follow(booleans.subspan(1), more, next);
  });
}

}  // namespace pmsc::lint
