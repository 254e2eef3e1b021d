// The part of the search for scenarios that draws conclusions from "no instance of this write ran".
// A scenario cannot state that for all instances, so it states it for a few that are likely to
// lead to a contradiction.

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "lint/scenario/candidates.hpp"
#include "lint/scenario/finder.hpp"

namespace pmsc::lint {
namespace {

/// The values of the candidate's locals for which its `guard` has the arguments of `seen`.
std::optional<pm::Substitution> locals_at(pm::Forest& forest,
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

/// Puts the candidate in the reader's own iteration of the outermost `count` loops.
pm::Substitution pinned(pm::Forest& forest, const supercompiler::Candidate& candidate,
                        std::size_t count) {
  pm::Substitution pins;
  for (std::size_t depth = 0; depth < count; ++depth) {
    pm::Var var = candidate.args[depth].as_var();
    const auto is_it = [&](int local) { return forest.local(local) == var; };
    if (std::ranges::any_of(candidate.locals, is_it))
      pins.emplace_back(var, forest.index(static_cast<int>(depth)));
  }
  return pins;
}

/// A value tree: the least or greatest values of the locals that are not pinned, as far as the run
/// has no say. ⊥ if there are none such.
pm::Tree extreme_instance(pm::Forest& forest, const supercompiler::Candidate& candidate,
                          const pm::Substitution& pins, pm::Extreme extreme, pm::Context context) {
  pm::Linears locals;
  for (const int local : candidate.locals) locals.emplace_back(forest.local(local));
  pm::Tree found = forest.value(pm::substitute(forest, locals, pins));
  for (const pm::Literal literal : candidate.where) {
    pm::Tree bound = pm::substitute(forest, forest.boolean(literal), pins);
    const auto is_free_of = [&](const pm::Linear& local) {
      return can_fold(bound, local.as_var());
    };
    if (std::ranges::all_of(locals, is_free_of))
      found = pm::choose(forest, bound, found, forest.none(), context);
  }
  try {
    for (auto local = locals.rbegin(); local != locals.rend(); ++local) {
      if (!pm::mentions(found, local->as_var())) continue;
      if (!can_fold(found, local->as_var())) return forest.none();
      found = pm::fold(forest, local->as_var(), extreme, found, context);
    }
  } catch (const std::domain_error&) {
    return forest.none();  // The run alone bounds a variable on that side.
  }
  return found;
}

/// Value trees: the first instance; and the first and last in the reader's own iteration, and in
/// its own run of the innermost loop that they share.
std::vector<pm::Tree> likely_instances(pm::Graph& graph, const supercompiler::Candidate& candidate,
                                       const pm::Node& reader, pm::Context context) {
  pm::Forest& forest = graph.forest;
  const std::vector<pm::LoopId>& loops = pm::node_of(graph, candidate.write).loops;
  const auto shared =
      static_cast<std::size_t>(std::ranges::mismatch(loops, reader.loops).in1 - loops.begin());
  std::vector<pm::Tree> all{extreme_instance(forest, candidate, {}, pm::Extreme::least, context)};
  for (std::size_t count = shared == 0 ? 0 : shared - 1; count <= shared; ++count) {
    const pm::Substitution pins = pinned(forest, candidate, count);
    for (const pm::Extreme extreme : {pm::Extreme::least, pm::Extreme::greatest}) {
      all.push_back(extreme_instance(forest, candidate, pins, extreme, context));
    }
  }
  return all;
}

/// A Boolean tree in the candidate's locals, at the values in a value tree. True where that is ⊥.
pm::Tree at_instance(pm::Forest& forest, const supercompiler::Candidate& candidate,
                     pm::Tree boolean, pm::Tree instance) {
  return pm::map_leaves(forest, instance, [&](pm::Tree values) {
    if (pm::is_none(values)) return forest.yes();
    pm::Substitution match;
    for (const int local : candidate.locals) {
      match.emplace_back(forest.local(local), values->args[match.size()]);
    }
    return pm::substitute(forest, boolean, match);
  });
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

}  // namespace

/// Boolean trees "this instance did not run", for each idle candidate: at its likely instances, and
/// at those whose guard is like a predicate whose outcome the scenario has supposed.
std::vector<Supposed<pm::Tree>> ScenarioFinder::consequences_of_idle(pm::NodeId node,
                                                                     const Scenario& known) {
  pm::Forest& forest = graph_.forest;
  const pm::Node& reader = pm::node_of(graph_, node);
  std::vector<Supposed<pm::Tree>> consequences;
  const auto add = [&](pm::Tree consequence, const Choices& because) {
    if (consequence->partial && std::ranges::count(known.followed, consequence) == 0 &&
        std::ranges::count(consequences, consequence, &Supposed<pm::Tree>::fact) == 0) {
      consequences.push_back({consequence, because});
    }
  };
  for (const pm::LoopId id : reader.loops) {
    const pm::Loop& loop = pm::loop_of(graph_, id);
    if (loop.first != nullptr && !known.idle.empty())
      add(of_first_iteration(graph_, loop, start_), {});
  }
  for (const auto& supposed : known.idle) {
    const supercompiler::Candidate& idle = *supposed.fact;
    pm::Tree not_run = pm::negate(forest, ran(forest, idle, pm::conjunction(forest, idle.where)));
    for (pm::Tree instance : likely_instances(graph_, idle, reader, start_)) {
      --steps_left_;
      add(pm::prune(forest, at_instance(forest, idle, not_run, instance), start_),
          supposed.because);
    }
    for (pm::Tree guard : idle.guards) {
      if (guard->test == nullptr || guard->test->kind != pm::TestKind::predicate) continue;
      for (const auto& [outcome, because] : known.outcomes) {
        if (!analysis_.are_alike(guard->test, outcome.test)) continue;
        --steps_left_;
        if (const auto match = locals_at(forest, idle, *guard->test, *outcome.test)) {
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
  own.followed.push_back(booleans.front().fact);
  own.because = booleans.front().because;
  return all_hold({&booleans.front().fact, 1}, own, [&](const Scenario& more) {
    return all_follow(booleans.subspan(1), more, next);
  });
}

}  // namespace pmsc::lint
