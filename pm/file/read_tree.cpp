#include "pm/file/read_tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "pm/use/unite.hpp"

namespace pmsc::pm {
namespace {

/// Of an expression with its quotients and run-time integers written out.
constexpr std::size_t most_atoms_in_expression = 10'000;
constexpr std::size_t most_factors = 32;

/// `keyword name`. A variable may have the keyword's name, but no name can follow a variable
/// at the start of a vertex.
bool accept_prefix(Scanner& in, std::string_view keyword) {
  Scanner after = in;
  if (!after.accept_name(keyword) || !after.sees_name()) return false;
  in = after;
  return true;
}

bool sees_term(Scanner in) {
  if (!in.sees_name()) return false;
  in.name();
  return in.sees("{");
}

}  // namespace

TreeReader::TreeReader(const Glossary& glossary, std::span<const std::string> indices)
    : glossary_(&glossary), forest_(&glossary.uses->graph->forest) {
  for (const std::string& index : indices) indices_.emplace(index, indices_.size());
}

Tree TreeReader::read(Scanner& in, const TreeShape& shape) {
  shape_ = &shape;
  shared_.clear();
  return tree(in);
}

Tree TreeReader::read_at(Scanner in, const TreeShape& shape) {
  const Tree result = read(in, shape);
  in.expect_end();
  return result;
}

Tree TreeReader::tree(Scanner& in) {
  core::check_budget();
  if (in.sees("#")) return shared(in);
  if (!in.accept("(")) return leaf(in);
  const Tree result = compound(in);
  in.expect(")");
  return result;
}

Tree TreeReader::shared(Scanner& in) {
  const Scanner start = in.here();
  if (locals_ > 0) start.fail("a subtree below '@' cannot be shared");
  in.expect("#");
  const int label = in.number();
  if (in.accept("=")) {
    const Tree defined = tree(in);
    return shared_[label] = defined;
  }
  if (!shared_.contains(label)) start.fail(fmt::format("#{} is not defined before here", label));
  return shared_.at(label);
}

Tree TreeReader::compound(Scanner& in) {
  if (in.sees("&")) return members(in);
  if (in.sees("@")) return each(in);
  if (accept_prefix(in, "let")) return let(in);
  Scanner ahead = in;
  if (accept_prefix(ahead, "not") || sees_term(ahead)) return branch(in);
  linear(ahead);
  return ahead.sees("=:") ? division(in) : branch(in);
}

void TreeReader::require_destination(const Scanner& where) const {
  if (shape_->leaves != TreeShape::Leaves::ports) where.fail("only a destination can be a union");
}

Tree TreeReader::members(Scanner& in) {
  require_destination(in.here());
  in.expect("&");
  std::vector<Tree> all;
  while (!in.sees(")")) all.push_back(tree(in));
  return union_of(*forest_, all);
}

Tree TreeReader::each(Scanner& in) {
  require_destination(in.here());
  in.expect("@");
  const std::string_view name = in.name();
  Linears bounds;
  if (in.accept("(")) {
    bounds.push_back(linear(in));
    in.expect(",");
    bounds.push_back(linear(in));
    in.expect(")");
  }
  const int number = locals_++;
  const Tree inside = body(in, {{name, forest_->local(number)}});
  --locals_;
  return forest_->each(number, std::move(bounds), inside);
}

Tree TreeReader::let(Scanner& in) {
  const std::string_view name = in.name();
  in.expect("=");
  const Scanner start = in.here();
  const NodeId node = look_up(in, glossary_->nodes, "node");
  const NodeKind kind = node_of(*glossary_->uses, node).kind;
  if (kind != NodeKind::integer && kind != NodeKind::trip)
    start.fail("expected a run-time integer");
  return body(in, {{name, weighed(start, forest_->runtime(node, arguments_of(in, node)))}});
}

Tree TreeReader::division(Scanner& in) {
  const Linear dividend = linear(in);
  in.expect("=:");
  const Scanner start = in.here();
  const Integer divisor = in.natural();
  if (divisor == 0) start.fail("a divisor must be positive");
  const std::string_view quotient = in.name();
  in.expect("+");
  const std::string_view remainder = in.name();
  const Linear whole = weighed(start, forest_->floor(dividend, divisor));
  return body(in, {{quotient, whole}, {remainder, dividend - (divisor * whole)}});
}

Tree TreeReader::body(Scanner& in, const std::vector<std::pair<std::string_view, Linear>>& names) {
  in.expect("->");
  for (const auto& [name, value] : names) bound_[name].push_back(value);
  const Tree result = tree(in);
  for (const auto& [name, value] : names) bound_[name].pop_back();
  return result;
}

Tree TreeReader::branch(Scanner& in) {
  std::vector<Literal> conjunction{literal(in)};
  while (in.accept_name("and")) conjunction.push_back(literal(in));
  Tree then = forest_->yes();
  Tree otherwise = forest_->none();
  const bool boolean = shape_->leaves == TreeShape::Leaves::tuples && shape_->tuple_size == 0;
  if (!boolean || !in.sees(")")) {
    in.expect("->");
    then = tree(in);
    in.expect(":");
    otherwise = tree(in);
  }
  for (; !conjunction.empty(); conjunction.pop_back()) {
    then = forest_->if_literal(conjunction.back(), then, otherwise);
  }
  return then;
}

Tree TreeReader::leaf(Scanner& in) {
  if (in.accept_name("none")) return forest_->none();
  if (shape_->leaves == TreeShape::Leaves::tuples) {
    return forest_->value(arguments(in, shape_->tuple_size));
  }
  const UseGraph& uses = *glossary_->uses;
  const Scanner start = in.here();
  PortId port{look_up(in, glossary_->nodes, "node"), 0};
  if (shape_->leaves == TreeShape::Leaves::ports) {
    in.expect(".");
    const std::string_view name = in.name();
    const auto ports = static_cast<int>(use_of(uses, port.node).sources.size());
    while (port.port < ports && port_name(uses, port) != name) ++port.port;
    if (port.port == ports) {
      start.fail(fmt::format("{} has no port '{}'", name_of(uses, port.node), name));
    }
  }
  if (std::string objection = shape_->objection(port); !objection.empty()) {
    start.fail(std::move(objection));
  }
  return forest_->node(port.node, arguments_of(in, port.node), port.port);
}

Literal TreeReader::literal(Scanner& in) {
  const Scanner start = in.here();
  const bool negated = accept_prefix(in, "not");
  if (negated || sees_term(in)) {
    const NodeId node = look_up(in, glossary_->nodes, "node");
    const NodeKind kind = node_of(*glossary_->uses, node).kind;
    if (kind != NodeKind::predicate && kind != NodeKind::join) start.fail("expected a predicate");
    if (!shape_->predicates) start.fail("this tree cannot test a predicate");
    const Tree test =
        forest_->if_predicate(node, arguments_of(in, node), forest_->yes(), forest_->none());
    return {test->test, !negated};
  }
  const Linear left = linear(in);
  if (in.accept(">=")) return forest_->literal(TestKind::nonnegative, left - linear(in));
  if (in.accept("<=")) return forest_->literal(TestKind::nonnegative, linear(in) - left);
  if (in.accept(">")) return forest_->literal(TestKind::nonnegative, left - linear(in) - 1);
  if (in.accept("<")) return forest_->literal(TestKind::nonnegative, linear(in) - left - 1);
  const bool equal = in.accept("=");
  if (!equal && !in.accept("/=")) in.fail("expected one of = /= < <= > >=");
  const Literal zero = forest_->literal(TestKind::zero, left - linear(in));
  return {zero.test, zero.holds == equal};
}

Linears TreeReader::arguments_of(Scanner& in, NodeId node) {
  return arguments(in, node_of(*glossary_->uses, node).context.size());
}

Linears TreeReader::arguments(Scanner& in, std::size_t count) {
  const Scanner start = in.here();
  in.expect("{");
  Linears all;
  if (!in.sees("}")) all.push_back(linear(in));
  while (in.accept(",")) all.push_back(linear(in));
  in.expect("}");
  if (all.size() != count) {
    start.fail(fmt::format("expected {} in these braces, not {}",
                           count == 1 ? "1 expression" : fmt::format("{} expressions", count),
                           all.size()));
  }
  return all;
}

Linear TreeReader::linear(Scanner& in) {
  Linear sum;
  for (bool negative = in.accept("-");;) {
    Integer factor = 1;
    Linear term = 1;
    const bool numbered = in.sees_digit();
    if (numbered) factor = in.natural();
    if (!numbered || in.accept("*")) term = variable(in);
    for (std::size_t degree = 1; shape_->products && in.sees("*"); ++degree) {
      const Scanner start = in.here();
      in.expect("*");
      const Linear next = variable(in);
      if (degree == most_factors || next.summands().size() > 1 || term.summands().size() > 1) {
        start.fail(fmt::format("a product is of at most {} plain names", most_factors));
      }
      term = forest_->product(term, next);
    }
    sum.add(term, negative ? -factor : factor);
    negative = !in.sees("->") && in.accept("-");
    if (!negative && !in.accept("+")) return sum;
  }
}

Linear TreeReader::variable(Scanner& in) {
  Scanner start = in.here();
  if (!in.sees_name()) in.fail("expected a number or a name");
  const std::string_view name = in.name();
  if (const auto found = bound_.find(name); found != bound_.end() && !found->second.empty()) {
    return found->second.back();
  }
  if (const auto found = indices_.find(name); found != indices_.end()) {
    indices_used_ = std::max(indices_used_, static_cast<std::size_t>(found->second) + 1);
    return forest_->index(found->second);
  }
  return look_up(start, glossary_->parameters, "index or parameter");
}

std::size_t TreeReader::weight_of(const Linear& expression) {
  std::size_t total = 0;
  for (const Summand& summand : expression.summands()) {
    if (!weights_.contains(summand.var)) {
      std::size_t weight = 1;
      for (const Linear& argument : summand.var->args) weight += weight_of(argument);
      weights_.emplace(summand.var, weight);
    }
    total += weights_.at(summand.var);
  }
  return total;
}

Linear TreeReader::weighed(const Scanner& where, Linear expression) {
  if (weight_of(expression) > most_atoms_in_expression) {
    where.fail(fmt::format("written out, this value passes the limit of {} terms",
                           most_atoms_in_expression),
               {}, core::Fault::limit);
  }
  return expression;
}

}  // namespace pmsc::pm
