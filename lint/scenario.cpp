#include "lint/scenario.hpp"

#include <algorithm>
#include <optional>

#include "parser/budget.hpp"

namespace pmsc::lint {
namespace {

constexpr int most_search_steps = 4000;
constexpr int most_unrolled_calls = 6;
constexpr int first_fresh_local = 1000;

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

/// A value tree: the least values of the candidate's variables. Null if only the run knows them.
pm::Tree first_instance(pm::Forest& forest, const supercompiler::Candidate& candidate,
                        pm::Context context) {
  pm::Linears locals;
  for (const int local : candidate.locals) locals.emplace_back(forest.local(local));
  pm::Tree first =
      pm::choose(forest, where_of(forest, candidate), forest.value(locals), forest.none(), context);
  for (auto local = locals.rbegin(); local != locals.rend(); ++local) {
    if (!can_fold(first, local->as_var())) return nullptr;
    first = pm::fold(forest, local->as_var(), pm::Extreme::least, first, context);
  }
  return first;
}

}  // namespace

std::optional<Scenario> ScenarioFinder::seeing(pm::PortId read,
                                               const std::function<bool(pm::NodeId)>& wanted) {
  const auto& answer = analysis_.answer(read, supercompiler::Form::closed);
  return find(read.node, [&](const Scenario& start, const Next& next) {
    return walk(answer.tree, {.answer = &answer, .is_cause = true}, start,
                [&](pm::Tree leaf, const Scenario& known) {
                  if (leaf == nullptr) return next(known);
                  return leaf->kind == pm::VertexKind::node && wanted(leaf->target) && next(known);
                });
  });
}

std::optional<Scenario> ScenarioFinder::running(pm::NodeId node, pm::Tree where) {
  return find(node, [&](const Scenario& start, const Next& next) {
    return all_hold({&where, 1}, start, next, true);
  });
}

std::optional<Scenario> ScenarioFinder::find(
    pm::NodeId node, const std::function<bool(const Scenario&, const Next&)>& event) {
  const pm::Domain* domain = pm::node_of(graph_, node).domain;
  // The innermost conditions are the likeliest to rule the event out.
  std::vector<pm::Tree> reached = pm::conditions(domain);
  std::ranges::reverse(reached);
  const auto attempt = [&](std::span<const pm::Tree> conditions) {
    steps_left_ = most_search_steps;
    next_local_ = first_fresh_local;
    std::optional<Scenario> found;
    event({.context = domain->context}, [&](const Scenario& happened) {
      Scenario caused = happened;
      caused.idle_causes = happened.idle.size();
      return all_hold(conditions, caused, [&](const Scenario& known) {
        return all_hold(consequences_of_idle(known), known, [&](const Scenario& more) {
          return define_integers(more, [&](const Scenario& whole) {
            if (!found || !whole.guessed) found = whole;
            return !whole.guessed;
          });
        });
      });
    });
    if (!found && steps_left_ < 0) found = Scenario{.context = domain->context, .guessed = true};
    return found;
  };
  std::optional<Scenario> found = attempt(reached);
  if (!found || !found->guessed) return found;
  // A search that drowned in the cases of other conditions may end with one alone.
  for (const pm::Tree& condition : reached) {
    if ((condition->mask & pm::predicate_bit) != 0 && !attempt({&condition, 1}))
      return std::nullopt;
  }
  return found;
}

/// Tries each way down the tree. The leaf is null where a recursion was cut short.
bool ScenarioFinder::walk(pm::Tree tree, const Frame& frame, const Scenario& known,
                          const NextWithLeaf& next) {
  parser::check_budget();
  if (--steps_left_ < 0) return true;
  pm::Forest& forest = graph_.forest;
  const auto target = static_cast<std::size_t>(tree->target);
  if (tree->kind == pm::VertexKind::search) {
    return walk_search(frame.answer->searches[target], frame, known, next);
  }
  if (tree->kind == pm::VertexKind::call) {
    if (frame.calls == most_unrolled_calls) {
      Scenario guess = known;
      guess.guessed = true;
      return next(nullptr, guess);
    }
    Frame deeper = frame;
    ++deeper.calls;
    pm::Tree body = frame.answer->functions[target].tree;
    return walk(pm::substitute(forest, body, pm::binding(forest, tree->args)), deeper, known, next);
  }
  if (pm::is_leaf(tree)) return next(tree, known);
  // The smaller side first, for a short witness.
  const bool first = tree->then->size < tree->otherwise->size;
  for (const bool holds : {first, !first}) {
    pm::Tree side = holds ? tree->then : tree->otherwise;
    if (pm::is_none(side)) continue;
    const auto onward = [&](const Scenario& more) { return walk(side, frame, more, next); };
    if (suppose({tree->test, holds}, known, frame.is_cause, onward)) return true;
  }
  return false;
}

/// Either no candidate ran, or some instance of one did. Which ran last is left open.
bool ScenarioFinder::walk_search(const supercompiler::Search& search, const Frame& frame,
                                 const Scenario& known, const NextWithLeaf& next) {
  pm::Forest& forest = graph_.forest;
  std::vector<supercompiler::Candidate> candidates;
  std::vector<pm::Tree> none_ran;
  Scenario quiet = known;
  for (const supercompiler::Candidate& general : search.candidates) {
    const auto& candidate = candidates.emplace_back(instance_of(general, frame));
    pm::Tree somewhere = where_of(forest, candidate);
    bool is_exact = true;
    for (const int local : candidate.locals) {
      pm::Var var = forest.local(local);
      const auto varies = [&](pm::Tree tree) { return pm::mentions(tree, var); };
      is_exact =
          is_exact && std::ranges::none_of(candidate.guards, varies) && can_fold(somewhere, var);
      if (is_exact)
        somewhere = pm::fold(forest, var, pm::Extreme::greatest, somewhere, known.context);
    }
    if (is_exact) {
      none_ran.push_back(pm::negate(forest, ran(forest, candidate, somewhere)));
    } else {
      quiet.idle.push_back(candidate);
    }
  }
  pm::Tree otherwise = pm::substitute(forest, search.otherwise, frame.instance);
  const auto onward = [&](const Scenario& more) { return walk(otherwise, frame, more, next); };
  if (!pm::is_none(otherwise) && all_hold(none_ran, quiet, onward, frame.is_cause)) return true;
  return std::ranges::any_of(candidates, [&](const supercompiler::Candidate& candidate) {
    pm::Tree source = forest.node(candidate.write, candidate.args);
    pm::Tree where = ran(forest, candidate, where_of(forest, candidate));
    return !frame.is_cause &&
           all_hold({&where, 1}, known, [&](const Scenario& more) { return next(source, more); });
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
std::vector<pm::Tree> ScenarioFinder::consequences_of_idle(const Scenario& known) {
  pm::Forest& forest = graph_.forest;
  std::vector<pm::Tree> consequences;
  for (const supercompiler::Candidate& idle : known.idle) {
    pm::Tree not_run = pm::negate(forest, ran(forest, idle, where_of(forest, idle)));
    if (pm::Tree first = first_instance(forest, idle, known.context)) {
      consequences.push_back(pm::map_leaves(forest, first, [&](pm::Tree values) {
        if (pm::is_none(values)) return forest.yes();
        pm::Substitution match;
        for (const int local : idle.locals)
          match.emplace_back(forest.local(local), values->args[match.size()]);
        return pm::substitute(forest, not_run, match);
      }));
    }
    for (pm::Tree guard : idle.guards) {
      if (guard->test == nullptr || guard->test->kind != pm::TestKind::predicate) continue;
      for (const pm::Literal outcome : known.outcomes) {
        const auto match = instance_at(forest, idle, *guard->test, *outcome.test);
        if (!match) continue;
        pm::Tree consequence = pm::substitute(forest, not_run, *match);
        if (std::ranges::find(consequences, consequence) == consequences.end()) {
          consequences.push_back(consequence);
        }
      }
    }
  }
  return consequences;
}

bool ScenarioFinder::all_hold(std::span<const pm::Tree> booleans, const Scenario& known,
                              const Next& next, bool is_cause) {
  if (booleans.empty()) return next(known);
  return walk(booleans.front(), {.is_cause = is_cause}, known,
              [&](pm::Tree leaf, const Scenario& more) {
                return !pm::is_none(leaf) && all_hold(booleans.subspan(1), more, next, is_cause);
              });
}

bool ScenarioFinder::suppose(pm::Literal literal, const Scenario& known, bool is_cause,
                             const Next& next) {
  pm::Forest& forest = graph_.forest;
  const pm::Test& test = *literal.test;
  Scenario more = known;
  if (test.kind != pm::TestKind::predicate) {
    more.context = pm::assume(forest, known.context, literal);
    if (is_cause && more.context != known.context) more.causes.push_back(literal);
    return more.context != nullptr && next(more);
  }
  const pm::Node& node = pm::node_of(graph_, test.node);
  if (is_done_by_call(node)) return literal.holds && next(known);
  if (node.kind == pm::NodeKind::join) {
    pm::Tree joined = pm::substitute(forest, node.ports[0].source, pm::binding(forest, test.args));
    if (!literal.holds) joined = pm::negate(forest, joined);
    return all_hold({&joined, 1}, known, next, is_cause);
  }
  for (const pm::Literal outcome : known.outcomes) {
    if (const auto agree = analysis_.equality().compare(outcome.test, &test, known.context)) {
      return (*agree == (outcome.holds == literal.holds)) && next(known);
    }
  }
  more.outcomes.push_back(literal);
  if (is_cause) more.causes.push_back(literal);
  return evaluates_to(node.formula, test.node, test.args, literal.holds, more, next);
}

}  // namespace pmsc::lint
