// Variables that are made while the routine runs, by ALLOCATE or by a BLOCK. Their bounds live in
// hidden variables.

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

Expr status_of(Builder& builder, VariableId array) {
  Slot& slot = builder.slot(array);
  if (!slot.status) {
    const VariableId flag =
        builder.hidden(names::default_logical, "allocated_" + slot.variable.name);
    builder.slot(flag).only_if_read = true;
    builder.assign_on_entry(flag, logical(false));
    slot.status = builder.reference(flag);
  }
  return *slot.status;
}

void release(Builder& builder, VariableId array, const Node& use) {
  const std::size_t rank = builder.slot(array).variable.dimensions.size();
  set_bounds(builder, array, std::vector<Axis>(rank, {integer(1), integer(0)}), use);
  builder.assign(status_of(builder, array), logical(false));
}

/// The STAT of a DEALLOCATE: as in gfortran, 1 if one of the arrays is not allocated.
Expr release_status(Builder& builder, const std::vector<Node>& items) {
  Expr status = integer(0);
  for (const Node& item : items) {
    if (item.is(Tag::keyword)) continue;
    status =
        operation(Op::merge, names::default_integer,
                  {std::move(status), integer(1), status_of(builder, own_array(builder, item))});
  }
  return builder.once(std::move(status));
}

/// Is `value` a whole array, but for the conversion that its assignment adds?
bool has_own_bounds(const Term& value) {
  if (value.is(Term::Kind::operation) && value.op == Op::convert && value.node == value[0].node) {
    return !value.parenthesized && has_own_bounds(value[0]);
  }
  return value.is(Term::Kind::variable) && value.operands.empty() && !value.parenthesized;
}

Expr bound_value(Builder& builder, const Node* bound) {
  return bound != nullptr ? builder.once(scalar(builder, *bound, Category::integer)) : integer(1);
}

void allocate_object(Builder& builder, const Node& object) {
  const VariableId array = own_array(builder, object.is(Tag::apply) ? object[0] : object);
  Slot& slot = builder.slot(array);
  if (std::exchange(slot.allocated, true) ||
      builder.open_loops > builder.loops_around_block[slot.symbol->scope])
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
  builder.assign(status_of(builder, array), logical(true));
}

void size_automatic_variable(Builder& builder, const Symbol& symbol, const Node& block) {
  if (symbol.length != nullptr) {
    builder.append(evaluate_length(builder, builder.variable_of(symbol, block)));
  }
  if (symbol.allocatable || !has_run_time_bounds(symbol, builder.unit)) return;
  std::vector<Axis> bounds;
  for (const names::Bounds& declared : symbol.bounds) {
    if (declared.upper == nullptr)
      invalid(block, fmt::format("expected bounds for '{}'", symbol.name));
    bounds.push_back({bound_value(builder, declared.lower), bound_value(builder, declared.upper)});
  }
  set_bounds(builder, builder.variable_of(symbol, block), bounds, block);
}

}  // namespace

void refuse_second_allocation(const Node& object) {
  unsupported(object, fmt::format("'{}' may be allocated more than once, which is not supported",
                                  base_name(object)->text));
}

void allocate(Builder& builder, const Node& statement) {
  const std::vector<Node>& items = statement.children.back().children;
  Expr outcome = integer(0);
  for (const Node& item : items) {
    if (!item.is(Tag::keyword) || item[0].text == "errmsg") continue;
    if (item[0].text != "stat") unsupported(item, "SOURCE= and MOLD= are not supported");
    if (statement.is(Tag::deallocate)) outcome = release_status(builder, items);
  }
  for (const Node& item : items) {
    if (item.is(Tag::keyword)) {
      if (item[0].text != "stat") continue;
      const Term status = names::analyse_scalar(item[1], *builder.scope, Category::integer);
      require_assignable(builder, status);
      builder.assign(designate(builder, status), outcome, source_order(item[1]));
    } else if (statement.is(Tag::allocate)) {
      allocate_object(builder, item);
    } else {
      release(builder, own_array(builder, item), item);
    }
  }
}

void reallocate(Builder& builder, const Term& target, const Term& value, const View& shape) {
  const VariableId array = own_array(builder, *target.node);
  builder.slot(array).allocated = true;
  builder.assign(status_of(builder, array), logical(true));
  const bool whole = has_own_bounds(value);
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

std::vector<Expr> allocation_state(Builder& builder, const Term& array) {
  const VariableId id = own_array(builder, *array.node);
  builder.slot(id).allocated = true;
  std::vector<Expr> state{status_of(builder, id)};
  for (std::size_t d = 0; d < array.symbol->bounds.size(); ++d) {
    const Axis axis = builder.whole_axis(id, d, *array.node);
    state.insert(state.end(), {axis.first, axis.last});
  }
  return state;
}

void block_construct(Builder& builder, const syntax::Item& block,
                     const std::function<void()>& body) {
  const Scope& scope = *builder.unit.blocks.at(&block);
  builder.loops_around_block[&scope] = builder.open_loops;
  const int first_site = static_cast<int>(builder.sites.size()) + 1;
  // Only the body tells which of the variables are used.
  Block statements = builder.collect([&] {
    for (const Symbol& symbol : scope.symbols) {
      if (!symbol.refusal && symbol.role == Symbol::Role::variable) {
        size_automatic_variable(builder, symbol, block.node);
      }
    }
    body();
  });
  for (const Symbol& symbol : scope.symbols) {
    const std::optional<VariableId> id = builder.used_variable(symbol);
    if (!id || builder.slot(*id).variable.storage != Storage::local) continue;
    Slot& slot = builder.slot(*id);
    slot.first_site = first_site;
    slot.last_site = static_cast<int>(builder.sites.size());
    builder.emit(Undefine{*id});
    if (slot.status) release(builder, *id, block.node);
  }
  builder.append(std::move(statements));
}

}  // namespace pmsc::parser::rewrite
