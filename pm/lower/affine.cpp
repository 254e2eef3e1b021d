#include "pm/lower/affine.hpp"

#include <algorithm>

#include "core/budget.hpp"
#include "pm/tree/polynomial.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm::lowering {
namespace {

using core::Op;

bool is_divisor(const Linear& y) { return y.is_constant() && y.constant().sign() != 0; }

Tree product(const Pieces& pieces, const Linear& x, const Linear& y) {
  if (x.is_constant()) return pieces.of(x.constant() * y);
  if (y.is_constant()) return pieces.of(y.constant() * x);
  // Powers of sums grow without bound, and no stride needs them.
  const auto degree = [](const Linear& factor) {
    std::size_t highest = 1;
    for (const Summand& term : factor.summands()) {
      if (term.var->kind == AtomKind::product) highest = std::max(highest, term.var->args.size());
    }
    return highest;
  };
  const bool small = degree(x) + degree(y) <= *tuning::degree &&
                     x.summands().size() * y.summands().size() <= *tuning::defined;
  return small ? pieces.of(pieces.forest().product(x, y)) : nullptr;
}

/// `/`, MOD or MODULO of `u + s*v` by a scale s that is known to be positive and greater than u.
Tree by_scale(const Pieces& pieces, Op op, const Linear& x, const Linear& y) {
  Forest& forest = pieces.forest();
  if (implies_zero(forest, pieces.context(), y - 1)) {
    const Var scale = y.as_var();
    if (op != Op::divide) return pieces.of(0);
    return pieces.of(scale == nullptr ? x : substitute(forest, x, {{scale, 1}}));
  }
  const auto parts = divided(forest, pieces.context(), x, y);
  if (!parts || !implies_nonnegative(forest, pieces.context(), y) ||
      (op != Op::modulo && !implies_nonnegative(forest, pieces.context(), parts->multiple))) {
    return nullptr;
  }
  return pieces.of(op == Op::divide ? parts->multiple : parts->offset);
}

/// Fortran's `/`, which rounds towards zero.
Tree quotient(const Pieces& pieces, const Linear& x, const Linear& y) {
  if (!is_divisor(y)) return nullptr;
  Forest& forest = pieces.forest();
  const Integer divisor = abs(y.constant());
  const Integer sign = y.constant().sign();
  const Tree negative = pieces.of(-sign * forest.floor(-x, divisor));
  if (implies_nonnegative(forest, pieces.context(), -x)) return negative;
  return forest.if_nonnegative(x, pieces.of(sign * forest.floor(x, divisor)), negative);
}

Tree truncated_remainder(const Pieces& pieces, const Linear& x, const Linear& y) {
  return pieces.subtract(pieces.of(x), pieces.scale(quotient(pieces, x, y), y.constant()));
}

Tree floored_remainder(const Pieces& pieces, const Linear& x, const Linear& y) {
  if (!is_divisor(y)) return nullptr;
  const Integer sign = y.constant().sign();
  return pieces.of(x - y.constant() * pieces.forest().floor(sign * x, abs(y.constant())));
}

Tree magnitude(const Pieces& pieces, Tree value) {
  return pieces.maximum(value, pieces.scale(value, -1));
}

/// Any integer operation, if all its operands are constants and it has a result.
Tree folded_constant(const Pieces& pieces, Op op, core::Type type,
                     const std::vector<Tree>& operands) {
  std::vector<core::Value> values;
  for (const Tree operand : operands) {
    if (!is_leaf(operand) || operand->args.empty()) return nullptr;
    const Linear& value = operand->args[0];
    if (!value.is_constant() || !value.constant().fits()) return nullptr;
    values.emplace_back(value.constant().to_int64());
  }
  try {
    return constant_tree(pieces.forest(), apply(op, type, values, core::Arithmetic::real));
  } catch (const core::Error&) {
    return nullptr;  // It overflows, which is an error only if it runs.
  }
}

Tree extremum(const Pieces& pieces, Op op, const std::vector<Tree>& operands) {
  Tree result = operands[0];
  for (std::size_t i = 1; i < operands.size(); ++i) {
    result =
        op == Op::max ? pieces.maximum(result, operands[i]) : pieces.minimum(result, operands[i]);
  }
  return result;
}

/// Operations whose cases would say less about a run-time integer than their own text does.
Tree with_cases(const Pieces& pieces, Op op, Tree a, Tree b) {
  if (!is_affine(a) || !is_affine(b)) return nullptr;
  switch (op) {
    case Op::divide:
      return pieces.zip(a, b, quotient);
    case Op::mod:
      return pieces.zip(a, b, truncated_remainder);
    case Op::modulo:
      return pieces.zip(a, b, floored_remainder);
    case Op::abs:
      return magnitude(pieces, a);
    case Op::dim:
      return pieces.maximum(pieces.subtract(a, b), pieces.of(0));
    default: {
      const Tree size = magnitude(pieces, a);
      return pieces.select(pieces.nonnegative(b), size, pieces.scale(size, -1));
    }
  }
}

Tree integer_operation(const Pieces& pieces, Op op, core::Type type,
                       const std::vector<Tree>& operands) {
  const Tree a = operands.front();
  const Tree b = operands.back();
  switch (op) {
    case Op::add:
      return pieces.add(a, b);
    case Op::subtract:
      return pieces.subtract(a, b);
    case Op::negate:
      return pieces.scale(a, -1);
    case Op::multiply:
      return pieces.zip(a, b, product);
    case Op::convert:
      return a;
    case Op::min:
    case Op::max:
      return extremum(pieces, op, operands);
    case Op::divide:
    case Op::mod:
    case Op::modulo:
    case Op::abs:
    case Op::dim:
    case Op::sign:
      return with_cases(pieces, op, a, b);
    default:
      return folded_constant(pieces, op, type, operands);
  }
}

Tree comparison(const Pieces& pieces, Op op, Tree a, Tree b) {
  const auto opposite = [&](Tree boolean) {
    return pieces.select(boolean, pieces.forest().none(), pieces.forest().yes());
  };
  switch (op) {
    case Op::greater_equal:
      return pieces.nonnegative(pieces.subtract(a, b));
    case Op::less_equal:
      return pieces.nonnegative(pieces.subtract(b, a));
    case Op::less:
      return opposite(comparison(pieces, Op::greater_equal, a, b));
    case Op::greater:
      return opposite(comparison(pieces, Op::less_equal, a, b));
    case Op::equal:
      return pieces.zero(pieces.subtract(a, b));
    case Op::not_equal:
      return opposite(comparison(pieces, Op::equal, a, b));
    default:
      return nullptr;
  }
}

/// An operand may be null here: `.false. .and. x` is known whatever x is.
Tree connective(const Pieces& pieces, Op op, Tree a, Tree b) {
  const Tree yes = pieces.forest().yes();
  const Tree no = pieces.forest().none();
  switch (op) {
    case Op::convert:
      return a;
    case Op::logical_not:
      return pieces.select(a, no, yes);
    case Op::logical_and:
      return b == no ? no : pieces.select(a, b, no);
    case Op::logical_or:
      return b == yes ? yes : pieces.select(a, yes, b);
    case Op::equivalent:
      return pieces.select(a, b, pieces.select(b, no, yes));
    case Op::not_equivalent:
      return pieces.select(a, pieces.select(b, no, yes), b);
    default:
      return nullptr;
  }
}

Tree operation_value(const Pieces& pieces, const Knowledge& known, const core::Operation& operation,
                     core::Type type) {
  std::vector<Tree> operands;
  operands.reserve(operation.operands.size());
  for (const core::Expr& operand : operation.operands) {
    operands.push_back(symbolic_value(pieces, known, operand));
  }
  if (operands.empty()) return nullptr;
  const Op op = operation.op;
  if (op == Op::merge) return pieces.select(operands[2], operands[0], operands[1]);
  const bool logical = type.category == core::Category::logical;
  if (operation.operands[0].type.category == core::Category::logical) {
    return logical ? connective(pieces, op, operands.front(), operands.back()) : nullptr;
  }
  if (std::ranges::count(operands, nullptr) != 0) return nullptr;
  if (logical) return comparison(pieces, op, operands.front(), operands.back());
  const Tree value = integer_operation(pieces, op, type, operands);
  if (value != nullptr || !known.with_products ||
      (op != Op::divide && op != Op::mod && op != Op::modulo)) {
    return value;
  }
  return pieces.zip(known.with_products(operands[0]), operands[1],
                    [op](const Pieces& here, const Linear& x, const Linear& y) {
                      return y.is_constant() ? nullptr : by_scale(here, op, x, y);
                    });
}

}  // namespace

Tree symbolic_value(const Pieces& pieces, const Knowledge& known, const core::Expr& expression) {
  core::check_budget();
  const core::Category category = expression.type.category;
  if (category != core::Category::integer && category != core::Category::logical) {
    return nullptr;
  }
  if (const auto* constant = std::get_if<core::Constant>(&expression.node)) {
    return constant_tree(pieces.forest(), constant->value);
  }
  if (const auto* reference = std::get_if<core::Reference>(&expression.node)) {
    return pieces.tidy(known.of_variable(reference->variable));
  }
  const auto* operation = std::get_if<core::Operation>(&expression.node);
  const Tree value =
      operation == nullptr ? nullptr : operation_value(pieces, known, *operation, expression.type);
  return value == nullptr && known.of_opaque ? known.of_opaque(expression) : value;
}

Tree affine_value(const Pieces& pieces, const ValueOfVariable& known,
                  const core::Expr& expression) {
  const Tree value = symbolic_value(pieces, {.of_variable = known}, expression);
  if (value == nullptr || is_symbolic(value)) return nullptr;
  return expression.type.category == core::Category::logical && !is_affine(value) ? nullptr : value;
}

Tree affine_value(const Pieces& pieces, const Scalars& scalars, const core::Expr& expression) {
  return affine_value(pieces, [&](VariableId id) { return scalars.get(id); }, expression);
}

Tree constant_tree(Forest& forest, const core::Value& value) {
  if (const auto* number = std::get_if<std::int64_t>(&value)) return forest.value({*number});
  if (const auto* truth = std::get_if<bool>(&value)) return *truth ? forest.yes() : forest.none();
  return nullptr;
}

Tree tuple_of(const Pieces& pieces, const std::vector<Tree>& subscripts) {
  Forest& forest = pieces.forest();
  Tree cell = forest.yes();
  for (const Tree subscript : subscripts) {
    cell = graft(forest, cell, pieces.context(), [&](Tree start, Context context) {
      return graft(forest, subscript, context, [&](Tree last, Context) {
        Linears tuple = start->args;
        tuple.push_back(last->args[0]);
        return forest.value(std::move(tuple));
      });
    });
  }
  return cell;
}

}  // namespace pmsc::pm::lowering
