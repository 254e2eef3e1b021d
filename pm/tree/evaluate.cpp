#include "pm/tree/evaluate.hpp"

#include <stdexcept>

#include "pm/arith/hash.hpp"

namespace pmsc::pm {
namespace {

/// The common case: plain variables, and no number past 64 bits. False if it is not that case.
bool evaluate_small(const Linear& expression, const Valuation& valuation, std::int64_t& sum) {
  if (!expression.constant().fits()) return false;
  sum = expression.constant().to_int64();
  for (const auto& [var, factor] : expression.summands()) {
    if (var->kind > AtomKind::index || !factor.fits()) return false;
    const PointView values =
        var->kind == AtomKind::index ? valuation.indices : valuation.parameters;
    const auto position = static_cast<std::size_t>(var->number);
    std::int64_t product = 0;
    if (position >= values.size() ||
        __builtin_mul_overflow(factor.to_int64(), values[position], &product) ||
        __builtin_add_overflow(sum, product, &sum)) {
      return false;
    }
  }
  return true;
}

std::int64_t coordinate(PointView point, int position) {
  if (static_cast<std::size_t>(position) >= point.size()) {
    throw std::logic_error("a tree has a variable that has no value");
  }
  return point[static_cast<std::size_t>(position)];
}

std::optional<std::int64_t> ask_oracle(NodeId node, const Linears& args,
                                       const Valuation& valuation) {
  if (valuation.oracle == nullptr) return std::nullopt;
  const auto at = evaluate(args, valuation);
  return at ? (*valuation.oracle)(node, view(*at)) : std::nullopt;
}

std::optional<Integer> nonlinear_value(const Atom& atom, const Valuation& valuation) {
  std::optional<Integer> result = evaluate(atom.args.front(), valuation);
  for (const Linear& arg : std::span(atom.args).subspan(1)) {
    const std::optional<Integer> next = evaluate(arg, valuation);
    if (!result || !next) return std::nullopt;
    if (atom.kind == AtomKind::product) {
      result = *result * *next;
    } else if (*next != 0) {
      result = floor_mod(*result, abs(*next));
    }
  }
  return result;
}

std::optional<Integer> atom_value(const Atom& atom, const Valuation& valuation) {
  switch (atom.kind) {
    case AtomKind::parameter:
      return coordinate(valuation.parameters, atom.number);
    case AtomKind::index:
      return coordinate(valuation.indices, atom.number);
    case AtomKind::local:
      return coordinate(valuation.locals, atom.number);
    case AtomKind::runtime:
      return ask_oracle(atom.number, atom.args, valuation);
    case AtomKind::floor:
      if (const auto dividend = evaluate(atom.args[0], valuation)) {
        return floor_div(*dividend, atom.divisor);
      }
      return std::nullopt;
    case AtomKind::product:
    case AtomKind::remainder:
      return nonlinear_value(atom, valuation);
    case AtomKind::cell:
    case AtomKind::invariant:
      break;
  }
  throw std::logic_error("an effect cannot be evaluated before its cell is substituted");
}

}  // namespace

std::size_t InstanceHash::operator()(const Instance& instance) const {
  return hash_point(hash_combine(0, instance.node), view(instance.at));
}

std::optional<Integer> evaluate(const Linear& expression, const Valuation& valuation) {
  Integer sum = expression.constant();
  for (const Summand& summand : expression.summands()) {
    const auto value = atom_value(*summand.var, valuation);
    if (!value) return std::nullopt;
    sum += summand.factor * *value;
  }
  return sum;
}

std::optional<Point> evaluate(std::span<const Linear> expressions, const Valuation& valuation) {
  std::optional<Point> point(std::in_place);
  for (const Linear& expression : expressions) {
    std::int64_t small = 0;
    if (evaluate_small(expression, valuation, small)) {
      point->push_back(small);
    } else if (const auto value = evaluate(expression, valuation)) {
      point->push_back(value->to_int64());
    } else {
      point.reset();
      break;
    }
  }
  return point;
}

std::optional<bool> evaluate(const Test& test, const Valuation& valuation) {
  if (test.kind == TestKind::predicate) {
    const auto value = ask_oracle(test.node, test.args, valuation);
    return value ? std::optional(*value != 0) : std::nullopt;
  }
  std::int64_t small = 0;
  if (!evaluate_small(test.expression, valuation, small)) {
    const auto value = evaluate(test.expression, valuation);
    if (!value) return std::nullopt;
    small = value->sign();
  }
  return test.kind == TestKind::zero ? small == 0 : small >= 0;
}

Tree descend(Tree tree, const Valuation& valuation) {
  while (tree->kind == VertexKind::branch) {
    const auto holds = evaluate(*tree->test, valuation);
    if (!holds) return nullptr;
    tree = *holds ? tree->then : tree->otherwise;
  }
  return tree;
}

}  // namespace pmsc::pm
