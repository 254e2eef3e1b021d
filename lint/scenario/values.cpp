// The part of the search for scenarios that follows logical and integer values back to their
// writes.

#include <algorithm>
#include <utility>

#include "lint/scenario/finder.hpp"
#include "lint/tuning.hpp"

namespace pmsc::lint {
namespace {

using FormulaKind = pm::Formula::Kind;

/// `difference op 0`, if `op` compares.
std::optional<pm::Literal> comparison(pm::Forest& forest, core::Op op,
                                      const pm::Linear& difference) {
  using core::Op;
  pm::Literal literal;
  if (op == Op::equal || op == Op::not_equal) {
    literal = forest.literal(pm::TestKind::zero, difference);
  } else if (op == Op::greater_equal || op == Op::less) {
    literal = forest.literal(pm::TestKind::nonnegative, difference);
  } else if (op == Op::less_equal || op == Op::greater) {
    literal = forest.literal(pm::TestKind::nonnegative, -difference);
  } else {
    return std::nullopt;
  }
  if (op == Op::not_equal || op == Op::less || op == Op::greater) literal.holds = !literal.holds;
  return literal;
}

}  // namespace

/// Follows a logical formula of a node instance back, as far as it is made of flags and statuses.
bool ScenarioFinder::evaluates_to(const pm::Formula& formula, pm::NodeId node,
                                  const pm::Linears& at, bool truth, const Scenario& known,
                                  const Next& next) {
  if (is_exhausted()) return true;
  pm::Forest& forest = graph_.forest;
  const auto operand = [&](std::size_t which, bool wanted, const Scenario& from, const Next& then) {
    return evaluates_to(formula.operands[which], node, at, wanted, from, then);
  };
  const auto is = [&](core::Op op) {
    return formula.kind == FormulaKind::operation && formula.op == op;
  };
  if (formula.kind == FormulaKind::constant) {
    return core::identical(formula.constant, truth) ? next(known) : fail(known.because);
  }
  if (formula.kind == FormulaKind::affine) {
    pm::Tree value = pm::substitute(forest, formula.affine, pm::binding(forest, at));
    if (!truth) value = pm::negate(forest, value);
    return all_hold({&value, 1}, known, next);
  }
  if (is(core::Op::logical_not)) return operand(0, !truth, known, next);
  if ((is(core::Op::logical_and) || is(core::Op::logical_or)) && formula.operands.size() == 2) {
    const bool decisive = is(core::Op::logical_or);
    const Next second = [&](const Scenario& more) { return operand(1, truth, more, next); };
    if (truth != decisive) return operand(0, !decisive, known, afresh(known, second));
    return choose(known, 2, [&](std::size_t n, const Scenario& chosen) {
      return n == 0 ? operand(0, decisive, chosen, next)
                    : operand(0, !decisive, chosen, afresh(chosen, second));
    });
  }
  if (formula.kind == FormulaKind::port) {
    return each_source({node, formula.number}, at, known, [&](pm::Tree term, const Scenario& more) {
      return term == nullptr ? next(more) : term_is(term, truth, more, next);
    });
  }
  return proposition_is(formula, node, at, truth, known, next);
}

/// `evaluates_to` for a formula with no logical operator at its top.
bool ScenarioFinder::proposition_is(const pm::Formula& formula, pm::NodeId node,
                                    const pm::Linears& at, bool truth, const Scenario& known,
                                    const Next& next) {
  supercompiler::Fact wanted = analysis_.equality().fact_of(formula, node, at);
  wanted.holds = wanted.holds == truth;
  for (const auto& [settled, because] : known.propositions) {
    if (settled.meaning != wanted.meaning) continue;
    return settled == wanted ? next(known) : fail(known.because | because);
  }
  Scenario noted = known;
  noted.propositions.push_back({wanted, known.because});
  if (formula.kind != FormulaKind::operation || formula.operands.size() != 2) return next(noted);
  if (formula.operands[0].type.category != core::Category::integer) {
    return compares_to(formula, node, at, truth, noted, next);
  }
  return each_pair(formula, node, at, noted,
                   [&](const pm::Linear& a, const pm::Linear& b, const Scenario& more) {
                     std::optional<pm::Literal> literal =
                         comparison(graph_.forest, formula.op, a - b);
                     if (!literal) return next(more);
                     literal->holds = literal->holds == truth;
                     return narrowed(*literal, more, next);
                   });
}

bool ScenarioFinder::each_pair(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at,
                               const Scenario& known, const NextWithPair& next) {
  return each_value(formula.operands[0], node, at, known,
                    [&](const pm::Linear& a, const Scenario& half) {
                      const Next second = [&](const Scenario& fresh) {
                        return each_value(formula.operands[1], node, at, fresh,
                                          [&](const pm::Linear& b, Scenario both) {
                                            both.because |= half.because;
                                            return next(a, b, both);
                                          });
                      };
                      return afresh(known, second)(half);
                    });
}

/// Goes on with each value that an integer formula may have. One that is not linear in what is
/// known is a variable of its own, the same whenever that formula is met at that instance.
bool ScenarioFinder::each_value(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at,
                                const Scenario& known, const NextWithValue& next) {
  if (is_exhausted()) return true;
  pm::Forest& forest = graph_.forest;
  const auto unknown = [&](const Scenario& from) {
    pm::Linears identity = at;
    identity.emplace_back(
        static_cast<std::int64_t>(formulas_.try_emplace(&formula, formulas_.size()).first->second));
    return next(forest.runtime(pm::no_node, std::move(identity)), from);
  };
  if (const auto* constant = std::get_if<std::int64_t>(&formula.constant);
      formula.kind == FormulaKind::constant) {
    return constant == nullptr ? unknown(known) : next(*constant, known);
  }
  if (formula.kind == FormulaKind::affine) {
    pm::Tree pieces = pm::substitute(forest, formula.affine, pm::binding(forest, at));
    return walk(pieces, {}, known, [&](pm::Tree value, const Scenario& more) {
      return value->args.empty() ? unknown(more) : next(value->args[0], more);
    });
  }
  if (formula.kind == FormulaKind::port) {
    return each_source({node, formula.number}, at, known, [&](pm::Tree term, const Scenario& more) {
      return term == nullptr ? unknown(more) : each_value(term, more, next);
    });
  }
  using core::Op;
  const bool linear = formula.op == Op::add || formula.op == Op::subtract;
  if (formula.kind != FormulaKind::operation || formula.operands.size() != 2 ||
      !(linear || formula.op == Op::min || formula.op == Op::max)) {
    return unknown(known);
  }
  return each_pair(
      formula, node, at, known,
      [&](const pm::Linear& a, const pm::Linear& b, const Scenario& more) {
        if (linear) return next(formula.op == Op::add ? a + b : a - b, more);
        const pm::Literal first =
            forest.literal(pm::TestKind::nonnegative, formula.op == Op::max ? a - b : b - a);
        return choose(more, 2, [&](std::size_t n, const Scenario& chosen) {
          return narrowed({first.test, first.holds == (n == 0)}, chosen,
                          [&](const Scenario& rest) { return next(n == 0 ? a : b, rest); });
        });
      });
}

/// Goes on with each term that a scalar's value may come from, or with null if it is not followed.
/// Where the read's blenders are outside loops, the terms are the leaves of its S-tree, blenders
/// included. Otherwise they come from its closed form, which sees through the loops.
bool ScenarioFinder::each_source(pm::PortId port, const pm::Linears& at, const Scenario& known,
                                 const NextWithLeaf& next) {
  pm::Forest& forest = graph_.forest;
  const pm::Port& read = pm::node_of(graph_, port.node).ports[static_cast<std::size_t>(port.port)];
  if (!pm::variable_of(graph_, read.variable).dimensions.empty() ||
      known.values_followed == *tuning::most_values_followed) {
    return next(nullptr, known);
  }
  const pm::Substitution instance = pm::binding(forest, at);
  pm::Tree state = pm::substitute(forest, pm::source_of(graph_, port.node, port.port), instance);
  Scenario deeper = known;
  ++deeper.values_followed;
  for (const auto& [source, because] : known.sources) {
    if (source.tree != state) continue;
    deeper.because |= because;
    return next(source.term, deeper);
  }
  const auto note = [&](pm::Tree term, Scenario more) {
    more.sources.push_back({{state, term}, more.because});
    return next(term, more);
  };
  if (!analysis_.is_blended_in_loop(port)) return walk(state, {}, deeper, note);
  if (known.values_followed >= *tuning::most_followed_in_loops) return next(nullptr, known);
  const auto& answer = analysis_.answer(port, supercompiler::Form::closed);
  return walk(pm::substitute(forest, answer.tree, instance), {&answer, instance}, deeper, note);
}

/// The value of any term but a write is an atom, which `define_atoms` comes to last. So two tests
/// of one status contradict each other at once, in however many ways it can have been set.
bool ScenarioFinder::each_value(pm::Tree term, const Scenario& known, const NextWithValue& next) {
  const pm::Node& node = pm::node_of(graph_, term->target);
  if (node.kind == pm::NodeKind::write)
    return each_value(node.formula, term->target, term->args, known, next);
  if (node.kind == pm::NodeKind::input &&
      std::ranges::count(graph_.parameters, node.variable) != 0) {
    return next(graph_.forest.parameter(node.variable), known);
  }
  return next(graph_.forest.runtime(term->target, term->args), known);
}

/// A logical value that is not a write is an atom too, which is negative for false.
bool ScenarioFinder::term_is(pm::Tree term, bool truth, const Scenario& known, const Next& next) {
  const pm::Node& node = pm::node_of(graph_, term->target);
  if (node.kind == pm::NodeKind::write)
    return evaluates_to(node.formula, term->target, term->args, truth, known, next);
  pm::Forest& forest = graph_.forest;
  const pm::Literal holds =
      forest.literal(pm::TestKind::nonnegative, forest.runtime(term->target, term->args));
  return narrowed({holds.test, holds.holds == truth}, known, next);
}

}  // namespace pmsc::lint
