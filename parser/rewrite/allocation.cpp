// Variables that are made while the routine runs, by ALLOCATE or by a BLOCK. Their bounds live in
// descriptors. Those of an array that is not allocated are 1 and 0.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "parser/rewrite/objects.hpp"
#include "parser/rewrite/pointers.hpp"

namespace pmsc::parser::rewrite {
namespace {

/// gfortran's STAT for an ALLOCATE of what is allocated already.
constexpr int already_allocated = 5014;

void set_bounds(Builder& builder, const Term& array, const std::vector<Axis>& bounds) {
  for (std::size_t d = 0; d < bounds.size(); ++d) {
    const std::size_t dimension = array.symbol->outer + d;
    builder.assign(descriptor_of(builder, array, Holds::lower, dimension), bounds[d].first);
    builder.assign(descriptor_of(builder, array, Holds::upper, dimension), bounds[d].last);
  }
}

Slot& slot_of_object(Builder& builder, const Term& object) {
  return builder.slot(builder.variable_of(*object.symbol, *object.node));
}

Term allocatable_named(Builder& builder, const Node& name) {
  const Term term = names::analyse_any(name, *builder.scope);
  if (!is_whole(term) || !term.symbol->allocatable) {
    invalid(name, "expected an ALLOCATABLE variable");
  }
  return frozen(builder, term);
}

/// Is `value` a whole array, but for the conversion that its assignment adds?
bool has_own_bounds(const Term& value) {
  if (value.is(Term::Kind::operation) && value.op == Op::convert && value.node == value[0].node) {
    return !value.parenthesized && has_own_bounds(value[0]);
  }
  return is_whole(value);
}

/// The bounds that an array takes from a value with these axes.
std::vector<Axis> bounds_like(Builder& builder, const Term& value, const std::vector<Axis>& axes) {
  const bool whole = has_own_bounds(value);
  std::vector<Axis> bounds;
  bounds.reserve(axes.size());
  for (const Axis& axis : axes) {
    Expr first = whole ? builder.once(axis.first) : integer(1);
    bounds.push_back({std::move(first), builder.once(whole ? axis.last : extent(axis))});
  }
  return bounds;
}

Expr bound_value(Builder& builder, const Node* bound) {
  return bound != nullptr ? builder.once(scalar(builder, *bound, Category::integer)) : integer(1);
}

/// One ALLOCATE or DEALLOCATE statement.
class Allocation {
 public:
  Allocation(Builder& builder, const Node& statement) : builder_(builder), statement_(statement) {
    for (const Node& item : statement.children.back().children) {
      if (!item.is(Tag::keyword)) objects_.push_back(&item);
      if (item.is(Tag::keyword) && item[0].text == "stat") stat_ = &item[1];
      if (item.is(Tag::keyword) && (item[0].text == "source" || item[0].text == "mold"))
        model_ = &item;
    }
  }

  void run() {
    for (const Node* object : objects_) {
      if (statement_.is(Tag::allocate)) {
        allocate_object(*object);
      } else if (!is_plain_target(*object)) {
        deallocate_object(allocatable_named(builder_, *object));
      }
    }
    if (stat_ == nullptr) return;
    const Term status = names::analyse_scalar(*stat_, *builder_.scope, Category::integer);
    require_assignable(builder_, status);
    builder_.assign(designate(builder_, status), outcome_, source_order(*stat_));
  }

 private:
  /// A valid program does not get here while a followed pointer stands for such a variable.
  [[nodiscard]] bool is_plain_target(const Node& pointer) const {
    const Term target = names::analyse_any(pointer, *builder_.scope);
    return target.renamed && !(is_whole(target) && target.symbol->pointer);
  }

  /// As in gfortran, STAT is 1 if one of the arrays is not allocated.
  void deallocate_object(const Term& object) {
    require_harmless_finals(builder_, object.derived, *object.node);
    if (stat_ != nullptr) {
      outcome_ = builder_.once(
          operation(Op::merge, names::default_integer,
                    {outcome_, integer(1), descriptor_of(builder_, object, Holds::status)}));
    }
    release(builder_, object);
  }

  /// May its cells have had values, which it must now forget?
  bool is_reused(const Term& object) {
    const Symbol& symbol = *object.symbol;
    const std::string identity = identity_of(symbol).name;
    const Storage storage = storage_of(symbol, builder_.unit);
    if (slot_of_object(builder_, object).allocated ||
        builder_.foresight.reused.contains(identity) ||
        (storage != Storage::local && storage != Storage::result) ||
        builder_.open_loops > builder_.loops_around_block[symbol.scope]) {
      return true;
    }
    builder_.allocations.emplace_back(object.node, identity);
    return false;
  }

  void allocate_object(const Node& item) {
    const Term object = allocatable_named(builder_, item.is(Tag::apply) ? item[0] : item);
    const bool reused = is_reused(object);
    if (reused && object.symbol->pointer) builder_.rebound.insert(identity_of(*object.symbol).name);
    const bool may_fail = stat_ != nullptr && reused && !object.symbol->pointer;
    if (may_fail) {
      const Expr found = operation(
          Op::merge, names::default_integer,
          {integer(already_allocated), integer(0), descriptor_of(builder_, object, Holds::status)});
      outcome_ = builder_.once(binary(Op::max, outcome_, found));
    }
    if (integer_of(outcome_)) return make(object, item, reused);
    builder_.when(test_of(binary(Op::equal, outcome_, integer(0))),
                  [&] { make(object, item, reused); });
  }

  std::vector<Axis> stated_bounds(const Term& object, const Node& item) {
    if (std::cmp_not_equal(item.is(Tag::apply) ? item[1].children.size() : 0, object.rank)) {
      invalid(item, fmt::format("expected bounds for the {} dimensions of '{}'", object.rank,
                                object.symbol->name));
    }
    std::vector<Axis> bounds;
    for (int d = 0; d < object.rank; ++d) {
      const Node& part = item[1][static_cast<std::size_t>(d)];
      const bool range = part.is(Tag::range);
      Expr lower = bound_value(builder_, range ? part.children.data() : nullptr);
      bounds.push_back({std::move(lower), bound_value(builder_, range ? &part[1] : &part)});
    }
    return bounds;
  }

  /// The object as its declaration or the statement's type says that it will be.
  Term with_stated_type(Term object) {
    object.polymorphic = false;
    if (!statement_[0].is(Tag::name)) return object;
    object.derived = names::named_type(statement_[0], *builder_.scope);
    if (object.derived == nullptr) unsupported(statement_[0], "pmsc does not know this type");
    if (object.derived->refusal) throw Error(*object.derived->refusal);
    return object;
  }

  void make(const Term& object, const Node& item, bool reused) {
    if (model_ == nullptr) {
      const Term typed = with_stated_type(object);
      mark_allocated(builder_, object, stated_bounds(object, item), typed);
      if (object.symbol->deferred) return allocate_text(builder_, object, statement_[0], nullptr);
      return renew(builder_, typed, reused);
    }
    const Term written = names::analyse_any((*model_)[1], *builder_.scope);
    if ((written.derived == nullptr) != (object.derived == nullptr) ||
        (written.rank != 0 && written.rank != object.rank)) {
      invalid((*model_)[1], "this does not have the type and the rank of what is allocated");
    }
    const Term model = written.derived != nullptr ? stored_object(builder_, written)
                                                  : converted(written, object.type);
    const bool copies = (*model_)[0].text == "source";
    const View view = model.derived != nullptr || (!copies && model.is(Term::Kind::variable))
                          ? section_of(builder_, model)
                          : view_of(builder_, model);
    mark_allocated(builder_, object,
                   item.is(Tag::apply) || model.rank == 0
                       ? stated_bounds(object, item)
                       : bounds_like(builder_, written, view.axes),
                   model);
    Term typed = object;
    typed.derived = model.derived;
    typed.polymorphic = object.polymorphic && model.polymorphic;
    if (!copies && object.symbol->deferred) return allocate_text(builder_, object, item, &written);
    if (!copies) return renew(builder_, typed, reused);
    if (model.derived != nullptr) return copy_cells(builder_, object, model);
    const View cells = section_of(builder_, object);
    sweep(builder_, cells.axes, [&](Indices at) {
      Expr value = view.element(at);
      builder_.assign(cells.element(at), std::move(value), source_order(item));
    });
  }

  Builder& builder_;
  const Node& statement_;
  std::vector<const Node*> objects_;
  const Node* stat_ = nullptr;
  const Node* model_ = nullptr;  ///< SOURCE= or MOLD=.
  Expr outcome_ = integer(0);
};

void size_automatic_variable(Builder& builder, const Symbol& symbol, const Node& block) {
  if (symbol.length != nullptr) {
    builder.append(evaluate_length(builder, builder.variable_of(symbol, block)));
  }
  if (!symbol.allocatable && builder.has_run_time_bounds(symbol))
    size_automatic_array(builder, symbol, block);
}

}  // namespace

bool is_reallocatable(const Term& target) {
  return is_whole(target) && !target.renamed && target.symbol->allocatable &&
         !target.symbol->pointer;
}

std::vector<Expr> outer_subscripts(Builder& builder, const Term& variable) {
  std::vector<Expr> outer;
  for (std::size_t d = 0; d < variable.symbol->outer; ++d)
    outer.push_back(scalar(builder, variable[d]));
  return outer;
}

Expr descriptor_of(Builder& builder, const Term& object, Holds holds, std::size_t dimension) {
  return builder.descriptor(*object.symbol, holds, dimension, outer_subscripts(builder, object),
                            *object.node);
}

Expr allocation_status(Builder& builder, const Term& inquiry) {
  const Term& object = inquiry[0];
  Expr status;
  if (object.is(Term::Kind::procedure)) {
    status = {
        FunctionCall{
            "associated", {}, builder.new_site({.link = {{Target::Kind::unknown}}}), false, false},
        inquiry.type};
  } else {
    status = object.symbol->associated ? has_target(builder, *object.symbol)
                                       : descriptor_of(builder, object, Holds::status);
  }
  status.source = snippet(*inquiry.node);
  return status;
}

void mark_allocated(Builder& builder, const Term& object, const std::vector<Axis>& bounds,
                    const Term& model) {
  slot_of_object(builder, object).allocated = true;
  set_bounds(builder, object, bounds);
  builder.assign(descriptor_of(builder, object, Holds::status), logical(true));
  if (!object.symbol->polymorphic) return;
  if (!model.polymorphic) note_dynamic_type(builder, *model.derived);
  builder.assign(descriptor_of(builder, object, Holds::type), dynamic_type(builder, model));
}

void release(Builder& builder, const Term& object) {
  set_bounds(builder, object,
             std::vector<Axis>(static_cast<std::size_t>(object.rank), {integer(1), integer(0)}));
  builder.assign(descriptor_of(builder, object, Holds::status), logical(false));
}

void allocate(Builder& builder, const Node& statement) { Allocation(builder, statement).run(); }

void move_allocation(Builder& builder, const Term& call) {
  if (call.operands.size() > 2) unsupported(*call.node, "MOVE_ALLOC with STAT= is not supported");
  const bool swapped = call[0].dummy != 0;
  const Term from = allocatable_named(builder, *call[swapped ? 1 : 0].node);
  const Term to = allocatable_named(builder, *call[swapped ? 0 : 1].node);
  if (from.rank != to.rank || from.type != to.type ||
      (from.derived == nullptr) != (to.derived == nullptr)) {
    invalid(*call.node, "expected two variables of one type and rank");
  }
  require_harmless_finals(builder, to.derived, *call.node);
  // A pointer to the old variable goes with the storage to the new one.
  builder.rebound.insert(identity_of(*from.symbol).name);
  copy_allocatable(builder, to, from);
  release(builder, from);
}

void reallocate(Builder& builder, const Term& target, const Term& value,
                const std::vector<Axis>& axes) {
  slot_of_object(builder, target).allocated = true;
  const Expr status = descriptor_of(builder, target, Holds::status);
  Condition differs{Condition::Kind::any};
  // Nothing is known of the bounds that an unallocated array comes with from outside.
  if (storage_of(*target.symbol, builder.unit) != Storage::local)
    differs.operands.push_back(test_of(negated(status)));
  const std::vector<Axis> own = section_of(builder, target).axes;
  for (std::size_t d = 0; d < axes.size(); ++d) {
    differs.operands.push_back(test_of(binary(Op::not_equal, extent(own[d]), extent(axes[d]))));
  }
  const std::vector<Axis> bounds = bounds_like(builder, value, axes);
  if (!bounds.empty()) {
    builder.when(differs.operands.size() == 1 ? std::move(differs.operands[0]) : std::move(differs),
                 [&] { set_bounds(builder, target, bounds); });
  }
  builder.assign(status, logical(true));
}

void size_automatic_array(Builder& builder, const Symbol& array, const Node& use) {
  const Scope* const outer = builder.scope;
  if (array.scope == &builder.unit) builder.scope = array.scope;
  std::vector<Axis> bounds;
  for (const names::Bounds& declared : array.bounds) {
    if (declared.upper == nullptr)
      invalid(use, fmt::format("expected bounds for '{}'", array.name));
    Expr lower = bound_value(builder, declared.lower);
    bounds.push_back({std::move(lower), bound_value(builder, declared.upper)});
  }
  builder.scope = outer;
  set_bounds(builder, symbol_term(array, use), bounds);
}

void block_construct(Builder& builder, const syntax::Item& block,
                     const std::function<void()>& body) {
  const Scope& scope = *builder.unit.blocks.at(&block);
  builder.loops_around_block[&scope] = builder.open_loops;
  const int first_site = static_cast<int>(builder.sites.size()) + 1;
  Block sizing = builder.collect([&] {
    for (const Symbol& symbol : scope.symbols) {
      if (!symbol.refusal && symbol.role == Symbol::Role::variable) {
        size_automatic_variable(builder, symbol, block.node);
      }
    }
  });
  // Only the body tells which of the variables are used.
  Block statements = builder.collect(body);
  std::vector<const Symbol*> parts;
  for (VariableId id = 0; std::cmp_less(id, builder.slots.size()); ++id) {
    Slot& slot = builder.slot(id);
    const Symbol* symbol = slot.symbol;
    if (symbol == nullptr || symbol->scope != &scope ||
        storage_of(*symbol, builder.unit) != Storage::local)
      continue;
    slot.first_site = first_site;
    slot.last_site = static_cast<int>(builder.sites.size());
    if (slot.variable.storage == Storage::local) builder.emit(Undefine{id});
    if (symbol->holds == Holds::values || symbol->owner->allocatable) parts.push_back(symbol);
  }
  builder.append(std::move(sizing));
  for (const Symbol* part : parts) give_first_value(builder, *part, block.node, true);
  builder.append(std::move(statements));
}

}  // namespace pmsc::parser::rewrite
