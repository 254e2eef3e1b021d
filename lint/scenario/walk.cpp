// The part of the search for scenarios that goes down trees.

#include <algorithm>
#include <optional>

#include "lint/scenario/finder.hpp"
#include "lint/tuning.hpp"
#include "pm/tidy/spelling.hpp"

namespace pmsc::lint {
namespace {

bool is_same_instance(pm::Forest& forest, const pm::Test& a, const pm::Test& b,
                      pm::Context context) {
  return a.node == b.node && pm::equal_in(forest, a.args, b.args, context);
}

}  // namespace

std::optional<Scenario> ScenarioFinder::seeing(pm::PortId read, pm::Tree where,
                                               const std::function<bool(pm::NodeId)>& wanted) {
  const auto& answer = analysis_.answer(read, supercompiler::Form::closed);
  return find(read.node, [&](const Scenario& start, const Next& next) {
    return walk(answer.tree, {.answer = &answer, .is_cause = true}, start,
                [&](pm::Tree leaf, const Scenario& known) {
                  const bool seen = leaf == nullptr ||
                                    (leaf->kind == pm::VertexKind::node && wanted(leaf->target));
                  return seen ? all_hold({&where, 1}, known, next) : fail(known.because);
                });
  });
}

std::optional<Scenario> ScenarioFinder::running(pm::NodeId node, pm::Tree where) {
  return find(node, [&](const Scenario& start, const Next& next) {
    return all_hold({&where, 1}, start, next, true);
  });
}

/// A witness with a size of 0 or less looks like a quibble, so another is preferred.
std::optional<Scenario> ScenarioFinder::find(pm::NodeId node, const Event& event) {
  pm::Forest& forest = graph_.forest;
  const pm::Context domain = pm::node_of(graph_, node).domain->context;
  std::optional<Scenario> found = attempt(node, event);
  if (!found || found->guessed) return found;
  pm::Context usual = domain;
  bool is_usual = true;
  for (const pm::VariableId id : graph_.parameters) {
    const pm::Literal positive =
        forest.literal(pm::TestKind::nonnegative, pm::Linear(forest.parameter(id)) - 1);
    const pm::Context narrower = pm::assume(forest, usual, positive);
    if (narrower == nullptr) continue;
    usual = narrower;
    is_usual = is_usual && pm::assume(forest, found->context, positive) != nullptr;
  }
  if (is_usual) return found;
  // The causes must tell the whole condition, so the sizes only narrow what is found.
  std::optional<Scenario> better = attempt(node, [&](const Scenario& start, const Next& next) {
    return event(start, [&](const Scenario& happened) {
      std::vector<pm::Tree> sizes;
      for (const pm::Literal literal : pm::literals(usual))
        sizes.push_back(forest.boolean(literal));
      return all_hold(sizes, happened, next);
    });
  });
  return better && !better->guessed ? better : found;
}

std::optional<Scenario> ScenarioFinder::attempt(pm::NodeId node, const Event& event) {
  // The innermost conditions are the likeliest to rule the event out.
  std::vector<pm::Tree> reached = pm::conditions(pm::node_of(graph_, node).domain);
  std::ranges::reverse(reached);
  start_ = pm::node_of(graph_, node).domain->context;
  steps_left_ = *tuning::search_steps;
  next_local_ = 0;
  std::optional<Scenario> found;
  const Next accept = [&](const Scenario& whole) {
    if (!found || !whole.guessed) found = whole;
    return !whole.guessed || fail(whole.guessed_because);
  };
  const auto settle_then = [&](const Next& next) -> Next {
    return [&](const Scenario& known) {
      return all_follow(consequences_of_idle(node, known), known,
                        [&](const Scenario& more) { return define_atoms(more, next); });
    };
  };
  // Definitions bring new outcomes, to which a write that never ran is held once more.
  const Next settle_again = settle_then(accept);
  const Next settle = settle_then(settle_again);
  const Next reach = [&](const Scenario& happened) {
    Scenario caused = happened;
    caused.idle_causes = happened.idle.size();
    return all_hold(reached, caused, settle);
  };
  const Scenario blank{.context = start_};
  event(blank, afresh(blank, reach));
  if (!found && steps_left_ < 0) found = Scenario{.context = start_, .guessed = true};
  return found;
}

/// Tries each way down the tree to a leaf other than ⊥. The leaf is null where a recursion was cut
/// short.
bool ScenarioFinder::walk(pm::Tree tree, const Frame& frame, const Scenario& known,
                          const NextWithLeaf& next) {
  if (is_exhausted()) return true;
  pm::Forest& forest = graph_.forest;
  const auto target = static_cast<std::size_t>(tree->target);
  if (tree->kind == pm::VertexKind::search) {
    return walk_search(frame.answer->searches[target], frame, known, next);
  }
  if (tree->kind == pm::VertexKind::call) {
    if (frame.calls == *tuning::most_unrolled_calls) {
      Scenario guess = known;
      if (!known.guessed) guess.guessed_because = known.because;
      guess.guessed = true;
      return next(nullptr, guess);
    }
    Frame deeper = frame;
    ++deeper.calls;
    pm::Tree body = frame.answer->functions[target].tree;
    return walk(pm::substitute(forest, body, pm::binding(forest, tree->args)), deeper, known, next);
  }
  if (pm::is_none(tree)) return fail(known.because);
  if (pm::is_leaf(tree)) return next(tree, known);
  const auto take = [&](bool holds, const Scenario& from) {
    return suppose({tree->test, holds}, from, frame.is_cause, [&](const Scenario& more) {
      return walk(holds ? tree->then : tree->otherwise, frame, more, next);
    });
  };
  if (pm::is_none(tree->then) || pm::is_none(tree->otherwise)) {
    return take(pm::is_none(tree->otherwise), known);
  }
  // The smaller side first, for a short witness. Why a side is impossible may never matter.
  const bool first = pm::decide(forest, known.context, tree->test)
                         .value_or(tree->then->size < tree->otherwise->size);
  return choose(known, 2, [&](std::size_t n, const Scenario& chosen) {
    return take(first == (n == 0), chosen);
  });
}

bool ScenarioFinder::all_hold(std::span<const pm::Tree> booleans, const Scenario& known,
                              const Next& next, bool is_cause) {
  if (booleans.empty()) return next(known);
  const Next rest = [&](const Scenario& more) {
    return all_hold(booleans.subspan(1), more, next, is_cause);
  };
  return walk(booleans.front(), {.is_cause = is_cause}, known,
              [&](pm::Tree /*yes*/, const Scenario& more) { return afresh(known, rest)(more); });
}

bool ScenarioFinder::suppose(pm::Literal literal, const Scenario& known, bool is_cause,
                             const Next& next) {
  pm::Forest& forest = graph_.forest;
  const pm::Test& test = *literal.test;
  if (test.kind != pm::TestKind::predicate) {
    return narrowed(literal, known, [&](const Scenario& more) {
      if (!is_cause || more.context == known.context) return next(more);
      Scenario caused = more;
      caused.causes.push_back(literal);
      return next(caused);
    });
  }
  const pm::Node& node = pm::node_of(graph_, test.node);
  if (is_done_by_call(node)) return literal.holds ? next(known) : fail(known.because);
  if (node.kind == pm::NodeKind::join) {
    pm::Tree joined = pm::substitute(forest, node.ports[0].source, pm::binding(forest, test.args));
    if (!literal.holds) joined = pm::negate(forest, joined);
    return all_hold({&joined, 1}, known, next, is_cause);
  }
  for (const auto& [outcome, because] : known.outcomes) {
    std::optional<bool> agree = analysis_.equality().compare(outcome.test, &test, start_);
    Choices all = known.because | because;
    if (!agree && is_same_instance(forest, *outcome.test, test, known.context)) {
      agree = true;
      for (const auto& bound : known.bounds) all |= bound.because;
    }
    if (agree) return *agree == (outcome.holds == literal.holds) ? next(known) : fail(all);
  }
  steps_left_ -= static_cast<int>(known.outcomes.size()) / *tuning::outcomes_for_a_step;
  Scenario more = known;
  more.outcomes.push_back({literal, known.because});
  if (is_cause) more.causes.push_back(literal);
  return evaluates_to(node.formula, test.node, test.args, literal.holds, more, afresh(known, next));
}

}  // namespace pmsc::lint
