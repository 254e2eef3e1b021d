// The part of the search for scenarios that follows logical and integer values back to their
// writes.

#include <algorithm>
#include <utility>

#include "lint/scenario.hpp"

namespace pmsc::lint {
namespace {

constexpr int most_values_followed = 12;
constexpr std::size_t most_integers_defined = 4;

using FormulaKind = pm::Formula::Kind;

/// `difference op 0`, if `op` compares.
std::optional<pm::Literal> comparison(pm::Forest& forest, parser::Op op,
                                      const pm::Linear& difference) {
  using parser::Op;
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
  if (formula.kind != FormulaKind::operation || formula.operands.size() != 2 ||
      formula.operands[0].type.category != parser::Category::integer) {
    return next(noted);
  }
  return each_pair(formula, node, at, noted,
                   [&](const pm::Linear& a, const pm::Linear& b, const Scenario& more) {
                     std::optional<pm::Literal> literal = comparison(forest, formula.op, a - b);
                     if (!literal) return next(more);
                     literal->holds = literal->holds == truth;
                     return narrowed(*literal, more, next);
                   });
}

bool ScenarioFinder::narrowed(pm::Literal literal, const Scenario& known, const Next& next) {
  Scenario more = known;
  more.context = pm::assume(graph_.forest, known.context, literal);
  return more.context != nullptr && next(more);
}

bool ScenarioFinder::each_pair(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at,
                               const Scenario& known, const NextWithPair& next) {
  return each_value(
      formula.operands[0], node, at, known, [&](const pm::Linear& a, const Scenario& half) {
        return each_value(
            formula.operands[1], node, at, half,
            [&](const pm::Linear& b, const Scenario& more) { return next(a, b, more); });
      });
}

/// Goes on with each value that an integer formula may have. One that is not linear in what is
/// known is a variable of its own, the same whenever that formula is met at that instance.
bool ScenarioFinder::each_value(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at,
                                const Scenario& known, const NextWithValue& next) {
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
  if (formula.kind == FormulaKind::port && known.values_followed < most_values_followed) {
    Scenario deeper = known;
    ++deeper.values_followed;
    return each_source({node, formula.number}, at, deeper,
                       [&](pm::Tree write, const Scenario& more) {
                         if (write == nullptr) return unknown(more);
                         return each_value(pm::node_of(graph_, write->target).formula,
                                           write->target, write->args, more, next);
                       });
  }
  using parser::Op;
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
        return narrowed(first, more, [&](const Scenario& rest) { return next(a, rest); }) ||
               narrowed({first.test, !first.holds}, more,
                        [&](const Scenario& rest) { return next(b, rest); });
      });
}

/// Ties the run-time integers in the context to the values that they may have.
bool ScenarioFinder::define_integers(const Scenario& known, const Next& next) {
  std::vector<pm::Var> atoms;
  for (const pm::Literal literal : pm::literals(known.context))
    pm::collect_atoms(literal.test->expression, atoms);
  const auto open = std::ranges::find_if(atoms, [&](pm::Var atom) {
    return atom->kind == pm::AtomKind::runtime && atom->number != pm::no_node &&
           pm::node_of(graph_, atom->number).kind == pm::NodeKind::integer &&
           std::ranges::count(known.defined, atom) == 0;
  });
  if (open == atoms.end() || known.defined.size() == most_integers_defined) return next(known);
  pm::Var atom = *open;
  Scenario noted = known;
  noted.defined.push_back(atom);
  return each_value(pm::node_of(graph_, atom->number).formula, atom->number, atom->args, noted,
                    [&](const pm::Linear& value, const Scenario& more) {
                      return narrowed(
                          graph_.forest.literal(pm::TestKind::zero, value - atom), more,
                          [&](const Scenario& tied) { return define_integers(tied, next); });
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
