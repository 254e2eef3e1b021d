#include "pm/tree/polynomial.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "pm/tree/operations.hpp"

namespace pmsc::pm {
namespace {

bool has_factor(Var term, Var factor) {
  return term->kind == AtomKind::product &&
         std::ranges::find(term->args, Linear(factor)) != term->args.end();
}

/// `(s + 1)*v` is multiplied out as `v + s*v`. This puts it together again.
Scaled with_whole_scale(Forest& forest, Scaled parts) {
  if (parts.multiple.is_constant() || parts.offset.is_constant()) return parts;
  const auto [lead, factor] = parts.multiple.summands().back();
  const Linear times = scaled_by(forest, parts.offset, lead).multiple;
  if (abs(factor) != 1 || !std::ranges::all_of(atoms_in(times), is_steady)) return parts;
  const Linear more = factor * times;
  if (forest.product(more, parts.multiple) != parts.offset) return parts;
  return {0, parts.scale + more, parts.multiple};
}

/// A Boolean tree of steady atoms: `|offset| < size` for all values of the others in the context.
Tree stays_within(Forest& forest, Context context, const Linear& offset, const Linear& size) {
  const Tree now =
      prune(forest,
            forest.if_nonnegative(size - offset - 1, forest.nonnegative(size + offset - 1),
                                  forest.none()),
            context);
  if (is_leaf(now)) return now;
  const auto cannot_fold = [](Var atom) {
    return !is_steady(atom) && atom->kind > AtomKind::local;
  };
  std::vector<Var> varying = atoms_in(offset);
  if (std::ranges::any_of(varying, cannot_fold)) return forest.none();
  std::vector<Literal> bounds;
  std::vector<Literal> steady;
  for (const Literal literal : literals(context)) {
    const std::vector<Var> atoms = atoms_in(literal.test->expression);
    if (std::ranges::any_of(atoms, cannot_fold) || is_disequality(literal)) continue;
    (std::ranges::all_of(atoms, is_steady) ? steady : bounds).push_back(literal);
    collect_atoms(literal.test->expression, varying);
  }
  std::erase_if(varying, is_steady);
  const Context outside = assume_all(forest, everywhere(forest), steady);
  if (outside == nullptr) return forest.none();
  Tree fits = forest.yes();
  for (const Linear& excess : {offset - size, -offset - size}) {
    Tree beyond = guarded_by(forest, bounds, forest.nonnegative(excess));
    for (const Var atom : varying) beyond = fold(forest, atom, Extreme::greatest, beyond, outside);
    fits = conjoin(forest, fits, negate(forest, beyond), context);
  }
  return fits;
}

}  // namespace

bool is_steady(Var atom) {
  if (atom->kind == AtomKind::parameter || atom->kind == AtomKind::invariant) return true;
  return atom->kind > AtomKind::local && std::ranges::all_of(atoms_in(atom->args), is_steady);
}

Scaled scaled_by(Forest& forest, const Linear& expression, Var scale) {
  Scaled parts{expression.constant(), scale, 0};
  for (const auto& [var, factor] : expression.summands()) {
    if (var == scale) {
      parts.multiple += factor;
    } else if (has_factor(var, scale)) {
      Linears others = var->args;
      others.erase(std::ranges::find(others, Linear(scale)));
      parts.multiple.add(with_args(forest, var, std::move(others)), factor);
    } else {
      parts.offset.add(var, factor);
    }
  }
  return parts;
}

std::optional<Scaled> scaled(Forest& forest, const Linear& expression, bool (*is_scale)(Var)) {
  const auto terms = expression.summands();
  const auto first = std::ranges::find(terms, AtomKind::product,
                                       [](const Summand& term) { return term.var->kind; });
  if (first == terms.end()) return std::nullopt;
  std::optional<Scaled> best;
  const auto cost = [](const Scaled& parts) {
    return std::pair(!is_steady(parts.scale.as_var()), parts.offset.summands().size());
  };
  for (const Linear& factor : first->var->args) {
    if (!is_scale(factor.as_var())) continue;
    Scaled parts = scaled_by(forest, expression, factor.as_var());
    const bool takes_all = std::ranges::none_of(parts.offset.summands(), [](const Summand& term) {
      return term.var->kind == AtomKind::product;
    });
    if (takes_all && (!best || cost(parts) < cost(*best))) best = std::move(parts);
  }
  return best;
}

std::optional<Scaled> divided(Forest& forest, Context context, const Linear& dividend,
                              const Linear& divisor) {
  const Var atom = divisor.as_var() != nullptr ? divisor.as_var() : (-divisor).as_var();
  if (atom == nullptr) return std::nullopt;
  const Scaled parts = scaled_by(forest, dividend, atom);
  if (is_symbolic(parts.offset)) return std::nullopt;
  for (const int sign : {1, -1}) {
    const Linear size = Integer(sign) * Linear(atom);
    for (const int moved : {0, 1, -1}) {
      const Linear offset = parts.offset + (Integer(moved) * size);
      if (implies_nonnegative(forest, context, offset) &&
          implies_nonnegative(forest, context, size - offset - 1)) {
        const Integer turn = divisor.factor(atom);
        return Scaled{offset, divisor, turn * (parts.multiple - (moved * sign))};
      }
    }
  }
  return std::nullopt;
}

Tree nonnegative_polynomial(Forest& forest, Context context, const Linear& expression) {
  if (!is_symbolic(expression)) return forest.nonnegative(expression);
  const std::optional<Scaled> parts = scaled(forest, expression, is_steady);
  if (!parts) return nullptr;
  const bool positive = implies_nonnegative(forest, context, parts->scale);
  const auto exact = divided(forest, context, expression, positive ? parts->scale : -parts->scale);
  if (!exact || !implies_nonnegative(forest, context, exact->scale)) return nullptr;
  return nonnegative_polynomial(forest, context, exact->multiple);
}

Tree zero_polynomial(Forest& forest, Context context, const Linear& expression, Tree otherwise) {
  if (!is_symbolic(expression)) return forest.zero(expression);
  const std::optional<Scaled> found = scaled(forest, expression, [](Var) { return true; });
  if (!found || is_symbolic(found->offset)) return nullptr;
  const auto [offset, scale, multiple] = with_whole_scale(forest, *found);
  const auto multiple_is_zero = [&, &times = multiple](Context here) {
    const Tree zero = zero_polynomial(forest, here, times, otherwise);
    return zero == nullptr ? otherwise : zero;
  };
  for (const int unit : {1, -1}) {
    if (!implies_zero(forest, context, scale - unit)) continue;
    return zero_polynomial(forest, context, offset + (Integer(unit) * multiple), otherwise);
  }
  const Split by_zero = split(forest, context, forest.literal(TestKind::zero, scale));
  if (by_zero.otherwise == nullptr) return forest.zero(offset);
  Tree apart = otherwise;
  if (implies_zero(forest, by_zero.otherwise, offset)) {
    apart = multiple_is_zero(by_zero.otherwise);
  } else {
    const Tree both =
        splice(forest, forest.zero(offset), multiple_is_zero(by_zero.otherwise), forest.none());
    const Tree by_sign =
        forest.if_nonnegative(scale, forest.value({scale}), forest.value({-scale}));
    apart = graft(forest, by_sign, by_zero.otherwise, [&, &rest = offset](Tree size, Context here) {
      return splice(forest, stays_within(forest, here, rest, size->args[0]), both, otherwise);
    });
  }
  return by_zero.then == nullptr ? apart : forest.if_zero(scale, forest.zero(offset), apart);
}

}  // namespace pmsc::pm
