#include "pm/isl/bridge.hpp"

#include <isl/constraint.h>

#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <unordered_map>

#include "core/budget.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm {
namespace {

isl::set support_of(const IslSpace& space, Tree tree, std::unordered_map<Tree, isl::set>& memo) {
  if (!tree->partial) return space.universe();
  if (is_none(tree)) return isl::set::empty(space.universe().space());
  if (const auto known = memo.find(tree); known != memo.end()) return known->second;
  core::check_budget();
  const auto side = [&](Tree subtree, bool holds) {
    return support_of(space, subtree, memo).intersect(space.to_isl(Literal{tree->test, holds}));
  };
  return memo[tree] = side(tree->then, true).unite(side(tree->otherwise, false));
}

/// The conjunction that a basic set is. Its existential variables are all explicit quotients.
Tree conjunction_of(const IslSpace& space, Forest& forest, const isl::basic_set& set) {
  const std::unique_ptr<isl_constraint_list, decltype(&isl_constraint_list_free)> list(
      isl_basic_set_get_constraint_list(set.get()), &isl_constraint_list_free);
  if (!list) isl::exception::throw_last_error(isl_context());
  Tree all = forest.yes();
  for (int j = isl_constraint_list_size(list.get()) - 1; j >= 0; --j) {
    const std::unique_ptr<isl_constraint, decltype(&isl_constraint_free)> constraint(
        isl_constraint_list_get_at(list.get(), j), &isl_constraint_free);
    const Linear side = space.from_isl(isl::manage(isl_constraint_get_aff(constraint.get())));
    const bool equality = isl_constraint_is_equality(constraint.get()) == isl_bool_true;
    all = forest.if_literal(forest.literal(equality ? TestKind::zero : TestKind::nonnegative, side),
                            all, forest.none());
  }
  return all;
}

}  // namespace

isl::val to_isl(const Integer& value) {
  return value.fits() ? isl::val(isl_context(), static_cast<long>(value.to_int64()))
                      : isl::val(isl_context(), value.str());
}

Integer from_isl(const isl::val& value) {
  constexpr long small = 1L << 62U;
  if (value.is_int() && value.lt(small) && value.gt(-small)) return value.num_si();
  std::ostringstream digits;
  digits << value;
  const auto integer = Integer::parse(digits.str());
  if (!integer) throw std::logic_error("isl gave a value that is no integer: " + digits.str());
  return *integer;
}

IslSpace::IslSpace(Forest& forest, std::vector<Var> dimensions)
    : forest_(&forest),
      dimensions_(std::move(dimensions)),
      space_(isl::manage(isl_space_set_alloc(isl_context().get(), 0,
                                             static_cast<unsigned>(dimensions_.size())))) {}

isl::set IslSpace::universe() const { return isl::set::universe(space_); }

isl::aff IslSpace::to_isl(const Linear& expression) const {
  isl::aff sum = isl::aff::zero_on_domain(space_).add_constant(pm::to_isl(expression.constant()));
  for (const auto& [var, factor] : expression.summands()) {
    if (const auto at = std::ranges::find(dimensions_, var); at != dimensions_.end()) {
      const auto position = static_cast<int>(at - dimensions_.begin());
      sum = isl::manage(isl_aff_add_coefficient_val(sum.release(), isl_dim_in, position,
                                                    pm::to_isl(factor).release()));
    } else if (var->kind == AtomKind::floor) {
      const isl::aff quotient = to_isl(var->args[0]).scale_down(pm::to_isl(var->divisor)).floor();
      sum = sum.add(quotient.scale(pm::to_isl(factor)));
    } else {
      throw std::logic_error("an atom has no dimension in the isl space");
    }
  }
  return sum;
}

isl::set IslSpace::to_isl(Literal literal) const {
  if (literal.test == nullptr) return literal.holds ? universe() : isl::set::empty(space_);
  if (literal.test->kind == TestKind::predicate)
    throw std::logic_error("a predicate is no isl set");
  const isl::aff side = to_isl(expression_of(literal));
  const isl::aff zero = isl::aff::zero_on_domain(space_);
  if (literal.test->kind == TestKind::nonnegative) return side.ge_set(zero);
  return literal.holds ? side.eq_set(zero) : side.ne_set(zero);
}

/// Intersecting sets tests each result for emptiness, so the convex part is made as one basic set.
isl::set IslSpace::to_isl(std::span<const Literal> conjunction) const {
  const auto is_convex = [](Literal l) { return l.test->kind == TestKind::nonnegative || l.holds; };
  isl_basic_set* convex = isl_basic_set_universe(space_.copy());
  for (const Literal literal : conjunction) {
    if (!is_convex(literal)) continue;
    const Linear side = expression_of(literal);
    // The second of these is where its argument is negative.
    convex = isl_basic_set_intersect(
        convex, literal.test->kind == TestKind::zero
                    ? isl_aff_zero_basic_set(to_isl(side).release())
                    : isl_aff_neg_basic_set(to_isl(Linear(-1) - side).release()));
  }
  isl::set set = isl::manage(convex);
  for (const Literal literal : conjunction) {
    if (!is_convex(literal)) set = set.intersect(to_isl(literal));
  }
  return set;
}

isl::set IslSpace::to_isl(Tree tree) const {
  std::unordered_map<Tree, isl::set> memo;
  return support_of(*this, tree, memo);
}

Linear IslSpace::from_isl(const isl::aff& expression) const {
  const isl::val denominator = isl::manage(isl_aff_get_denominator_val(expression.get()));
  const auto factor = [&](isl_dim_type type, int position) {
    return pm::from_isl(isl::manage(isl_aff_get_coefficient_val(expression.get(), type, position))
                            .mul(denominator));
  };
  Linear numerator = pm::from_isl(expression.constant_val().mul(denominator));
  for (std::size_t j = 0; j < dimensions_.size(); ++j) {
    numerator.add(dimensions_[j], factor(isl_dim_in, static_cast<int>(j)));
  }
  for (int j = 0; j < isl_aff_dim(expression.get(), isl_dim_div); ++j) {
    if (const Integer times = factor(isl_dim_div, j); times != 0) {
      numerator.add(from_isl(isl::manage(isl_aff_get_div(expression.get(), j))), times);
    }
  }
  return forest_->floor(numerator, pm::from_isl(denominator));
}

Tree IslSpace::from_isl(const isl::set& set, Context context) const {
  Tree any = forest_->none();
  isl::manage(isl_set_compute_divs(set.coalesce().release()))
      .foreach_basic_set([&](const isl::basic_set& part) {
        any = disjoin(*forest_, any, conjunction_of(*this, *forest_, part), context);
      });
  return any;
}

Tree IslSpace::from_isl(const isl::pw_multi_aff& function, Context context) const {
  Tree pieces = forest_->none();
  function.foreach_piece([&](const isl::set& where, const isl::multi_aff& values) {
    Linears tuple;
    for (unsigned j = 0; j < values.size(); ++j) {
      tuple.push_back(from_isl(values.at(static_cast<int>(j))));
    }
    Tree piece = choose(*forest_, from_isl(where, context), forest_->value(std::move(tuple)),
                        forest_->none(), context);
    pieces = seq(*forest_, piece, pieces, context);
  });
  return pieces;
}

void collect_dimensions(const Linear& expression, std::vector<Var>& dimensions) {
  for (const Summand& summand : expression.summands()) {
    if (summand.var->kind == AtomKind::floor) {
      collect_dimensions(summand.var->args[0], dimensions);
    } else if (std::ranges::find(dimensions, summand.var) == dimensions.end()) {
      dimensions.push_back(summand.var);
    }
  }
}

void collect_dimensions(Tree tree, std::vector<Var>& dimensions) {
  for (Tree vertex : vertices(tree)) {
    for (const Linear& one : own_expressions(vertex)) collect_dimensions(one, dimensions);
  }
}

}  // namespace pmsc::pm
