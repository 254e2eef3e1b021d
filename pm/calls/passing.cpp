#include "pm/calls/passing.hpp"

#include <algorithm>

namespace pmsc::pm::calls {
namespace {

/// Above the operands of any call.
constexpr int first_coordinate = 1 << 20;

const Linear& sole_value(Tree leaf) { return leaf->args.front(); }

Tree cases_from(Forest& forest, Passing& passing, std::span<Tree* const> open, Context context,
                const std::function<Tree(const Passing&, Context)>& rule) {
  while (!open.empty() && is_leaf(*open.front())) open = open.subspan(1);
  if (open.empty()) return rule(passing, context);
  const Tree whole = *open.front();
  const Tree result = graft(forest, whole, context, [&](Tree leaf, Context here) {
    *open.front() = leaf;
    return cases_from(forest, passing, open.subspan(1), here, rule);
  });
  *open.front() = whole;
  return result;
}

/// How often the scale of a dimension goes into a callee's scale. A diagonal has a stride that is
/// one more or one less than a column.
Integer times_in(const Linear& scale, const Linear& unit) {
  if (!unit.is_constant()) {
    const auto& [lead, factor] = unit.summands().back();
    const Integer found = scale.factor(lead);
    return floor_mod(found, abs(factor)) == 0 ? floor_div(found * factor.sign(), abs(factor)) : 0;
  }
  const Integer& size = unit.constant();
  if (!scale.is_constant() || size <= 0) return 0;
  return floor_div(abs(scale.constant()) + (size > 3 ? 1 : 0), size) * scale.constant().sign();
}

}  // namespace

std::vector<Tree*> trees_of(Passing& passing) {
  std::vector<Tree*> all;
  for (Tree& value : passing.values) all.push_back(&value);
  for (Passing::Axis& axis : passing.axes) {
    for (Tree* part : {&axis.first, &axis.step, &axis.count, &axis.start}) {
      if (*part != nullptr) all.push_back(part);
    }
  }
  return all;
}

Tree by_cases(Forest& forest, const Passing& passing, Context context,
              const std::function<Tree(const Passing&, Context)>& rule) {
  Passing chosen = passing;
  return cases_from(forest, chosen, trees_of(chosen), context, rule);
}

void add_stride(const Linear& scale, const Linear& coordinate, Linear& rest,
                std::vector<Stride>& strides) {
  rest.add(coordinate, scale.constant());
  for (const auto& [atom, factor] : scale.summands()) {
    auto stride = std::ranges::lower_bound(strides, atom->order, {},
                                           [](const Stride& each) { return each.first->order; });
    if (stride == strides.end() || stride->first != atom) stride = strides.emplace(stride, atom, 0);
    stride->second.add(coordinate, factor);
  }
}

Placed place(Forest& forest, const Shape& shape, const Passing& passing, Context context) {
  const std::vector<Var>& atoms = passing.uses->atoms;
  const Carrier carry = [&](Var atom) -> Linear {
    if (atom->kind == AtomKind::cell) return forest.local(first_coordinate + atom->number);
    const auto position = static_cast<std::size_t>(std::ranges::find(atoms, atom) - atoms.begin());
    return sole_value(passing.values[position]);
  };
  Placed placed{prune(forest, carried(forest, shape.guard, carry), context), forest.yes()};
  if (is_none(placed.guard)) return placed;
  for (const Literal literal : shape.cells) {
    placed.set = forest.if_literal(carried(forest, literal, carry), placed.set, forest.none());
  }
  // The axes that the callee's offsets run over, the scale of each, and the coordinate along it.
  std::vector<const Passing::Axis*> axes;
  Linears units{1};
  Linears along;
  for (const Passing::Axis& axis : passing.axes) {
    if (axis.count == nullptr) continue;
    axes.push_back(&axis);
    units.push_back(forest.product(units.back(), sole_value(axis.count)));
    along.push_back(sole_value(axis.start) - sole_value(axis.first));
  }
  if (axes.empty()) along.emplace_back(0);
  for (std::size_t k = 0; k < std::max<std::size_t>(shape.scales.size(), 1); ++k) {
    placed.locals.push_back(forest.local(first_coordinate + static_cast<int>(k)));
    if (k >= shape.scales.size()) break;
    const Linear coordinate = placed.locals.back();
    Linear scale = carried(forest, shape.scales[k], carry);
    for (std::size_t d = axes.size(); k > 0 && d-- > 1;) {
      if (!scale.is_constant() && implies_zero(forest, context, scale - units[d])) scale = units[d];
      const Integer times = times_in(scale, units[d]);
      along[d].add(coordinate, times);
      scale.add(units[d], -times);
    }
    for (const int unit : {1, -1}) {
      if (!scale.is_constant() && implies_zero(forest, context, scale - unit)) scale = unit;
    }
    add_stride(scale, coordinate, along.front(), placed.strides);
  }
  // A stride counts for nothing in a shape that never moves along it.
  if (const Context inside = assume(forest, context, placed.set); inside != nullptr) {
    std::erase_if(placed.strides, [&](const Stride& stride) {
      return implies_zero(forest, inside, stride.second);
    });
  }
  placed.overflows = forest.none();
  std::size_t d = 0;
  for (const Passing::Axis& axis : passing.axes) {
    placed.subscripts.push_back(sole_value(axis.first));
    if (axis.count == nullptr) continue;
    placed.subscripts.back() += forest.product(sole_value(axis.step), along[d]);
    if (d + 1 < axes.size()) {
      const Tree beyond =
          forest.if_nonnegative(along[d] - sole_value(axis.count), forest.yes(), placed.overflows);
      placed.overflows = forest.if_nonnegative(along[d], beyond, forest.yes());
    }
    ++d;
  }
  return placed;
}

Context with_start_inside(Forest& forest, const Passing& passing, Context context) {
  Context inside = context;
  for (const Passing::Axis& axis : passing.axes) {
    if (axis.count == nullptr) continue;
    const Linear distance = sole_value(axis.start) - sole_value(axis.first);
    inside = assume(forest, inside, forest.nonnegative(distance));
    if (&axis == &passing.axes.back()) break;  // Old code writes x(1) for x(*).
    inside = assume(forest, inside, forest.nonnegative(sole_value(axis.count) - distance - 1));
  }
  return inside == nullptr ? context : inside;
}

}  // namespace pmsc::pm::calls
