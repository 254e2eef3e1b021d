#include "lint/scenario.hpp"

#include <algorithm>
#include <optional>

#include "parser/budget.hpp"
#include "sre/evaluate.hpp"

namespace pmsc::lint {
namespace {

constexpr int most_search_steps = 4000;
constexpr int most_unrolled_calls = 6;
constexpr int first_fresh_local = 1000;

using FormulaKind = pm::Formula::Kind;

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

std::optional<parser::Value> constant_value(const pm::Formula& formula) {
  if (formula.kind == FormulaKind::constant) return formula.constant;
  if (formula.kind != FormulaKind::affine || formula.affine->args.size() != 1) return std::nullopt;
  const pm::Linear& value = formula.affine->args[0];
  if (!value.is_constant() || !value.constant().fits()) return std::nullopt;
  return value.constant().to_int64();
}

/// For `k /= 0` and the like: the port of `k`.
std::optional<int> compared_port(const pm::Formula& formula) {
  if (formula.kind != FormulaKind::operation || formula.operands.size() != 2 ||
      formula.operands[0].type.category != parser::Category::integer) {
    return std::nullopt;
  }
  for (const std::size_t side : {0U, 1U}) {
    const pm::Formula& operand = formula.operands[side];
    if (operand.kind == FormulaKind::port && constant_value(formula.operands[1 - side])) {
      return operand.number;
    }
  }
  return std::nullopt;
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
  steps_left_ = most_search_steps;
  next_local_ = first_fresh_local;
  const pm::Domain* domain = pm::node_of(graph_, node).domain;
  const std::vector<pm::Tree> reached = pm::conditions(domain);
  std::optional<Scenario> found;
  const Scenario start{.context = domain->context};
  event(start, [&](const Scenario& happened) {
    Scenario caused = happened;
    caused.idle_causes = happened.idle.size();
    return all_hold(reached, caused, [&](const Scenario& known) {
      return all_hold(consequences_of_idle(known), known, [&](const Scenario& whole) {
        if (!found || !whole.guessed) found = whole;
        return !whole.guessed;
      });
    });
  });
  if (!found && steps_left_ < 0) found = Scenario{.context = start.context, .guessed = true};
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
  for (const bool holds : {false, true}) {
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

/// "No instance ran" is applied to each instance whose predicate has a known outcome.
std::vector<pm::Tree> ScenarioFinder::consequences_of_idle(const Scenario& known) {
  pm::Forest& forest = graph_.forest;
  std::vector<pm::Tree> consequences;
  for (const supercompiler::Candidate& idle : known.idle) {
    pm::Tree not_run = pm::negate(forest, ran(forest, idle, where_of(forest, idle)));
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

/// Follows a logical formula of a node instance back, as far as it is made of flags and statuses.
bool ScenarioFinder::evaluates_to(const pm::Formula& formula, pm::NodeId node,
                                  const pm::Linears& at, bool truth, const Scenario& known,
                                  const Next& next) {
  pm::Forest& forest = graph_.forest;
  const auto operand = [&](std::size_t which, bool wanted, const Scenario& from, const Next& then) {
    return evaluates_to(formula.operands[which], node, at, wanted, from, then);
  };
  const auto is = [&](parser::Op op) {
    return formula.kind == FormulaKind::operation && formula.op == op;
  };
  if (formula.kind == FormulaKind::constant) {
    return parser::identical(formula.constant, truth) && next(known);
  }
  if (formula.kind == FormulaKind::affine) {
    pm::Tree value = pm::substitute(forest, formula.affine, pm::binding(forest, at));
    if (!truth) value = pm::negate(forest, value);
    return all_hold({&value, 1}, known, next);
  }
  if (is(parser::Op::logical_not)) return operand(0, !truth, known, next);
  if ((is(parser::Op::logical_and) || is(parser::Op::logical_or)) && formula.operands.size() == 2) {
    const bool decisive = is(parser::Op::logical_or);
    const Next second = [&](const Scenario& more) { return operand(1, truth, more, next); };
    return (truth == decisive && operand(0, decisive, known, next)) ||
           operand(0, !decisive, known, second);
  }
  if (formula.kind == FormulaKind::port) {
    return each_source({node, formula.number}, at, known,
                       [&](pm::Tree write, const Scenario& more) {
                         if (write == nullptr) return next(more);
                         return evaluates_to(pm::node_of(graph_, write->target).formula,
                                             write->target, write->args, truth, more, next);
                       });
  }
  for (const Scenario::Proposition& settled : known.propositions) {
    if (settled.formula == &formula && settled.at == at)
      return settled.holds == truth && next(known);
  }
  Scenario noted = known;
  noted.propositions.push_back({&formula, at, truth});
  const auto port = compared_port(formula);
  if (!port) return next(noted);
  return each_source({node, *port}, at, noted, [&](pm::Tree write, const Scenario& more) {
    const auto value = write == nullptr
                           ? std::nullopt
                           : constant_value(pm::node_of(graph_, write->target).formula);
    if (!value) return next(more);
    const std::vector<parser::Value> ports(static_cast<std::size_t>(*port) + 1, *value);
    const auto result = sre::compute(formula, ports, {}, {});
    return (!result || parser::identical(*result, truth)) && next(more);
  });
}

/// Goes on with each write that a scalar's value may come from; with null for any other source.
bool ScenarioFinder::each_source(pm::PortId port, const pm::Linears& at, const Scenario& known,
                                 const NextWithLeaf& next) {
  const pm::Port& read = pm::node_of(graph_, port.node).ports[static_cast<std::size_t>(port.port)];
  if (!pm::variable_of(graph_, read.variable).dimensions.empty()) return next(nullptr, known);
  const auto& answer = analysis_.answer(port, supercompiler::Form::closed);
  const Frame frame{&answer, pm::binding(graph_.forest, at)};
  pm::Tree tree = pm::substitute(graph_.forest, answer.tree, frame.instance);
  return walk(tree, frame, known, [&](pm::Tree leaf, const Scenario& more) {
    const bool written = leaf != nullptr && leaf->kind == pm::VertexKind::node &&
                         pm::node_of(graph_, leaf->target).kind == pm::NodeKind::write;
    return next(written ? leaf : nullptr, more);
  });
}

}  // namespace pmsc::lint
