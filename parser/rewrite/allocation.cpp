// Arrays whose bounds are set while the routine runs. The bounds live in hidden variables.

#include <fmt/format.h>

#include <utility>

#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {
namespace {

VariableId own_array(Builder& builder, const Node& name) {
  const Term term = names::analyse(name, *builder.scope);
  if (!term.is(Term::Kind::variable) || !term.symbol->allocatable) {
    invalid(name, "expected an ALLOCATABLE variable");
  }
  if (!has_run_time_bounds(*term.symbol, builder.unit)) {
    unsupported(
        name, fmt::format("allocating '{}' is not supported: it is not a local array", name.text));
  }
  return builder.variable_of(*term.symbol, name);
}

void set_bounds(Builder& builder, VariableId array, const std::vector<Axis>& bounds,
                const Node& use) {
  for (std::size_t d = 0; d < bounds.size(); ++d) {
    const Axis kept = builder.whole_axis(array, d, use);
    builder.assign(kept.first, bounds[d].first);
    builder.assign(kept.last, bounds[d].last);
  }
}

Expr bound_value(Builder& builder, const Node* bound) {
  return bound != nullptr ? builder.once(scalar(builder, *bound, Category::integer)) : integer(1);
}

void allocate_object(Builder& builder, const Node& object) {
  const VariableId array = own_array(builder, object.is(Tag::apply) ? object[0] : object);
  Slot& slot = builder.slot(array);
  if (std::exchange(slot.allocated, true) || builder.open_loops > 0)
    refuse_second_allocation(object);
  builder.allocations.push_back(&object);
  if (!object.is(Tag::apply) || object[1].children.size() != slot.variable.dimensions.size()) {
    invalid(object, fmt::format("expected bounds for the {} dimensions of '{}'",
                                slot.variable.dimensions.size(), slot.variable.name));
  }
  std::vector<Axis> bounds;
  for (const Node& item : object[1].children) {
    const bool range = item.is(Tag::range);
    bounds.push_back({bound_value(builder, range ? item.children.data() : nullptr),
                      bound_value(builder, range ? &item[1] : &item)});
  }
  set_bounds(builder, array, bounds, object);
}

}  // namespace

void refuse_second_allocation(const Node& object) {
  unsupported(object, fmt::format("'{}' may be allocated more than once, which is not supported",
                                  base_name(object)->text));
}

void allocate(Builder& builder, const Node& statement) {
  const std::vector<Node>& items = statement.children.back().children;
  for (const Node& item : items) {
    if (!item.is(Tag::keyword) || item[0].text == "errmsg") continue;
    if (item[0].text != "stat") unsupported(item, "SOURCE= and MOLD= are not supported");
  }
  for (const Node& item : items) {
    if (item.is(Tag::keyword)) {
      if (item[0].text != "stat") continue;
      const Term status = names::analyse_scalar(item[1], *builder.scope, Category::integer);
      require_assignable(builder, status);
      builder.assign(designate(builder, status), integer(0), source_order(item[1]));
    } else if (statement.is(Tag::allocate)) {
      allocate_object(builder, item);
    } else {
      const VariableId array = own_array(builder, item);
      const std::size_t rank = builder.slot(array).variable.dimensions.size();
      set_bounds(builder, array, std::vector<Axis>(rank, {integer(1), integer(0)}), item);
    }
  }
}

void reallocate(Builder& builder, const Term& target, const Term& value, const View& shape) {
  const VariableId array = own_array(builder, *target.node);
  builder.slot(array).allocated = true;
  const bool whole =
      value.is(Term::Kind::variable) && value.operands.empty() && !value.parenthesized;
  Condition differs{Condition::Kind::any};
  std::vector<Axis> bounds;
  for (std::size_t d = 0; d < shape.axes.size(); ++d) {
    const Axis& axis = shape.axes[d];
    differs.operands.push_back(test_of(
        binary(Op::not_equal, extent(builder.whole_axis(array, d, *target.node)), extent(axis))));
    bounds.push_back({whole ? builder.once(axis.first) : integer(1),
                      builder.once(whole ? axis.last : extent(axis))});
  }
  builder.when(bounds.size() == 1 ? std::move(differs.operands[0]) : std::move(differs),
               [&] { set_bounds(builder, array, bounds, *target.node); });
}

void enter_block(Builder& builder, const syntax::Item& block) {
  for (const Symbol& symbol : builder.unit.blocks.at(&block)->symbols) {
    if (symbol.refusal || symbol.allocatable || !has_run_time_bounds(symbol, builder.unit))
      continue;
    std::vector<Axis> bounds;
    for (const names::Bounds& declared : symbol.bounds) {
      if (declared.upper == nullptr)
        invalid(block.node, fmt::format("expected bounds for '{}'", symbol.name));
      bounds.push_back(
          {bound_value(builder, declared.lower), bound_value(builder, declared.upper)});
    }
    set_bounds(builder, builder.variable_of(symbol, block.node), bounds, block.node);
  }
}

}  // namespace pmsc::parser::rewrite
