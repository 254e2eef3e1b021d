// Assignments of every kind: to scalars, substrings and sections, and under WHERE and FORALL.

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <tuple>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/intrinsics.hpp"
#include "parser/rewrite/objects.hpp"

namespace pmsc::parser::rewrite {
namespace {

struct Sides {
  Term target;
  Term value;  ///< Of the target's type.
};

int write_order(const Term& target) {
  return target.symbol != nullptr && target.symbol->temporary ? 0 : source_order(*target.node);
}

Sides checked_sides(Builder& builder, Term target, Term value) {
  require_assignable(builder, target);
  if (value.rank != 0 && value.rank != target.rank) {
    invalid(*value.node,
            fmt::format("a value of rank {} cannot be assigned to a variable of rank {}",
                        value.rank, target.rank));
  }
  const Type type = target.type;
  if (is_substring(target) && target.rank > 0) {
    unsupported(*target.node, "assignment to substrings of an array section is not supported");
  }
  value = converted(std::move(value), type);
  if (target.symbol != nullptr && target.symbol->deferred && !is_reallocatable(target)) {
    const Node& node = *value.node;
    value = operation_term(Op::resize, type,
                           terms(std::move(value), names::length_term(target, *target.node)), node);
  }
  return {std::move(target), std::move(value)};
}

/// Of an assignment under WHERE or FORALL.
Sides sides_of(Builder& builder, const Node& statement) {
  if (!statement.is(Tag::assignment)) {
    const bool nested = statement.is(Tag::where_statement) || statement.is(Tag::forall_statement) ||
                        statement.is(Tag::where) || statement.is(Tag::forall);
    if (nested) unsupported(statement, "only assignments are supported inside FORALL");
    invalid(statement, "expected an assignment");
  }
  Term target = names::analyse(statement[0], *builder.scope);
  std::vector<Term> sides = terms(std::move(target), names::analyse(statement[1], *builder.scope));
  if (defined_operation(statement, names::assignment_name, sides, *builder.scope)) {
    unsupported(statement, "a defined assignment is not supported inside WHERE or FORALL");
  }
  if (sides[0].symbol != nullptr && sides[0].symbol->deferred) {
    unsupported(statement, "a text of deferred length is not supported inside WHERE or FORALL");
  }
  return checked_sides(builder, std::move(sides[0]), std::move(sides[1]));
}

/// May evaluating `term` read any part of `symbol`?
bool may_read(const Term& term, const Symbol& symbol) {
  return contains(term, [&](const Term& part) {
    const bool calls = part.is(Term::Kind::call);
    const bool shared = symbol.common || symbol.target || is_saved(symbol) ||
                        symbol.scope->procedure == nullptr || !symbol.scope->contained.empty();
    return (part.symbol != nullptr && share_storage(*part.symbol, symbol)) || (calls && shared) ||
           part.is(Term::Kind::statement_function);
  });
}

/// Does `value` surely have the shape of the whole array `target`, as `a + 1` has?
bool has_shape_of(const Term& value, const Term& target) {
  if (value.is(Term::Kind::operation)) {
    return std::ranges::any_of(value.operands,
                               [&](const Term& part) { return has_shape_of(part, target); });
  }
  return is_whole(value) && value.symbol == target.symbol && value.operands.empty();
}

void assign_section(Builder& builder, const Sides& sides, const View* mask) {
  const auto& [target, value] = sides;
  View from = view_of(builder, value);
  const bool reshapes =
      is_reallocatable(target) && value.rank > 0 && mask == nullptr && !has_shape_of(value, target);
  if (reshapes && overlaps(value, target)) from = stored(builder, from);
  const Term place = reshapes && !target.operands.empty() ? frozen(builder, target) : target;
  if (reshapes) reallocate(builder, place, value, from.axes);
  const View to = section_of(builder, place);
  check_conformance(to, from, *value.node);
  if (mask != nullptr) check_conformance(to, *mask, *target.node);
  if (!reshapes && overlaps(value, target)) {
    from.axes = to.axes;
    from = stored(builder, from, mask);
  }
  sweep(builder, to.axes, [&](Indices at) {
    masked(builder, mask, at, [&] {
      Expr element = from.element(at);
      builder.assign(to.element(at), std::move(element), write_order(target));
    });
  });
}

void assign_sides(Builder& builder, const Sides& sides) {
  if (sides.target.rank > 0) return assign_section(builder, sides, nullptr);
  Expr value = scalar(builder, sides.value);
  if (is_substring(sides.target)) return assign_substring(builder, sides.target, std::move(value));
  const bool allocates = is_reallocatable(sides.target);
  const Term place = allocates ? frozen(builder, sides.target) : sides.target;
  if (allocates) value = builder.once(std::move(value));
  if (allocates) reallocate(builder, place, sides.value, {});
  builder.assign(designate(builder, place), std::move(value), write_order(place));
}

Term mask_term(Builder& builder, const Node& node) {
  Term mask = names::analyse(node, *builder.scope);
  require(mask, Category::logical);
  if (mask.rank == 0) invalid(node, "expected an array as the mask of WHERE");
  return mask;
}

/// The stored mask, false wherever `control` is.
View stored_mask(Builder& builder, const Node& node, const View* control) {
  const Term term = mask_term(builder, node);
  const View mask = view_of(builder, term);
  if (control == nullptr) return stored(builder, mask);
  check_conformance(mask, *control, node);
  View result = stored(builder, {mask.axes, mask.type, [](Indices) { return logical(false); }});
  sweep(builder, mask.axes, [&](Indices at) {
    masked(builder, control, at, [&] { builder.assign(result.element(at), mask.element(at)); });
  });
  return result;
}

void masked_statement(Builder& builder, const Node& statement, const View& mask) {
  const Sides sides = sides_of(builder, statement);
  if (sides.target.rank == 0) invalid(statement, "expected an assignment to an array inside WHERE");
  assign_section(builder, sides, &mask);
}

void where_under(Builder& builder, const Node& head, std::span<const syntax::Item> body,
                 std::span<const syntax::Arm> arms, std::optional<View> control);

void masked_items(Builder& builder, std::span<const syntax::Item> items, const View& mask) {
  for (const syntax::Item& item : items) {
    builder.begin(item.node);
    if (item.node.is(Tag::where) || item.node.is(Tag::where_statement)) {
      where_under(builder, item.node, item.body, item.arms, mask);
    } else {
      masked_statement(builder, item.node, mask);
    }
  }
}

void where_under(Builder& builder, const Node& head, std::span<const syntax::Item> body,
                 std::span<const syntax::Arm> arms, std::optional<View> control) {
  const bool construct = head.is(Tag::where);
  View mask = stored_mask(builder, head[construct ? 1 : 0], control ? &*control : nullptr);
  if (!construct) return masked_statement(builder, head[1], mask);
  masked_items(builder, body, mask);
  for (const syntax::Arm& arm : arms) {
    builder.begin(arm.head);
    View pending{mask.axes, mask.type, [taken = mask, control](Indices at) {
                   Expr rest = negated(taken.element(at));
                   return control ? binary(Op::logical_and, control->element(at), std::move(rest))
                                  : rest;
                 }};
    control = arm.head[0].present() ? stored(builder, pending) : pending;
    mask = arm.head[0].present() ? stored_mask(builder, arm.head[0], &*control) : pending;
    masked_items(builder, arm.body, mask);
  }
}

/// The loops that the header of a FORALL or a DO CONCURRENT stands for, first index outermost.
class IndexSpace {
 public:
  IndexSpace(Builder& builder, const Node& header, bool hidden)
      : builder_(builder), outer_(builder.scope) {
    for (const Node& item : header.children) {
      if (!item.is(Tag::keyword)) {
        mask_ = &item;
        break;
      }
      const auto bound = [&](const Node& node) {
        return builder.once(scalar(builder, node, Category::integer));
      };
      Do& loop = loops_.emplace_back(Do{0, bound(item[1][0]), bound(item[1][1])});
      if (item[1][2].present()) loop.step = bound(item[1][2]);
      if (loop.step && integer_of(*loop.step) == 0)
        invalid(item[1][2], "the step of a loop cannot be zero");
      loop.hidden = hidden;
      for (const auto& earlier : scopes_) {
        if (earlier->symbols.front().name == item[0].text)
          invalid(item, "this index is given twice");
      }
      scopes_.push_back(names::index_scope(item[0], scopes_.empty() ? *outer_ : *scopes_.back()));
      loop.variable = builder.bind_index(scopes_.back()->symbols.front());
    }
    builder.scope = scopes_.back().get();
  }
  IndexSpace(const IndexSpace&) = delete;
  IndexSpace& operator=(const IndexSpace&) = delete;
  ~IndexSpace() {
    builder_.scope = outer_;
    for (const auto& scope : scopes_) builder_.unbind_index(scope->symbols.front());
  }

  [[nodiscard]] const Node* mask() const { return mask_; }

  /// A hidden array with a part of `rank` for each value of the indices.
  VariableId array(Type type, int rank) {
    return builder_.hidden(type, "tmp", rank + static_cast<int>(loops_.size()));
  }

  std::vector<Expr> subscripts() {
    std::vector<Expr> all;
    for (const Do& loop : loops_) {
      const Expr index = builder_.reference(loop.variable);
      all.push_back(loop.step ? (index - loop.first) / *loop.step + integer(1)
                              : index + (integer(1) - loop.first));
    }
    return all;
  }

  void store_mask() {
    const Node* mask = std::exchange(mask_, nullptr);
    if (mask == nullptr) return;
    const VariableId kept = array(names::default_logical, 0);
    const bool hidden = loops_.front().hidden;
    for (Do& loop : loops_) loop.hidden = true;
    each([&] {
      builder_.assign(builder_.reference(kept, subscripts()),
                      scalar(builder_, *mask, Category::logical));
    });
    for (Do& loop : loops_) loop.hidden = hidden;
    stored_mask_ = builder_.reference(kept, subscripts());
    stored_mask_->source = snippet(*mask);
  }

  void each(const std::function<void()>& work, std::size_t depth = 0) {
    if (depth < loops_.size()) return builder_.loop(loops_[depth], [&] { each(work, depth + 1); });
    if (mask_ != nullptr) return builder_.when(condition_of(builder_, *mask_), work);
    if (!stored_mask_) return work();
    builder_.when(test_of(*stored_mask_), work);
  }

 private:
  Builder& builder_;
  const Scope* outer_;
  std::vector<std::shared_ptr<Scope>> scopes_;
  std::vector<Do> loops_;
  const Node* mask_ = nullptr;
  std::optional<Expr> stored_mask_;
};

void forall_assignment(Builder& builder, IndexSpace& space, const Node& statement) {
  const Sides sides = sides_of(builder, statement);
  const Term& target = sides.target;
  if (is_substring(target))
    unsupported(statement, "assignment to a substring inside FORALL is not supported");
  for (const Term& subscript : target.operands) {
    if (contains(subscript, [&](const Term& part) { return part.symbol == target.symbol; })) {
      unsupported(*subscript.node,
                  "a FORALL whose subscripts read its own target is not supported");
    }
  }
  const bool conflict = may_read(sides.value, *target.symbol);
  if (conflict || (space.mask() != nullptr &&
                   may_read(names::analyse(*space.mask(), *builder.scope), *target.symbol))) {
    space.store_mask();
  }
  if (!conflict) return space.each([&] { assign_sides(builder, sides); });
  const VariableId kept = space.array(target.type, sides.value.rank);
  space.each([&] {
    if (sides.value.rank == 0) {
      return builder.assign(builder.reference(kept, space.subscripts()),
                            scalar(builder, sides.value));
    }
    const View from = view_of(builder, sides.value);
    const View copy = hidden_view(builder, kept, from.axes, space.subscripts());
    sweep(builder, from.axes,
          [&](Indices at) { builder.assign(copy.element(at), from.element(at)); });
  });
  space.each([&] {
    const View to = section_of(builder, target);
    const View copy = hidden_view(
        builder, kept, sides.value.rank > 0 ? to.axes : std::vector<Axis>{}, space.subscripts());
    sweep(builder, to.axes, [&](Indices at) {
      builder.assign(to.element(at), copy.element(at), source_order(*target.node));
    });
  });
}

bool mentions(const Node& node, std::string_view name) {
  check_budget();
  return (node.is(Tag::name) && node.text == name) ||
         std::ranges::any_of(node.children, [&](const Node& part) { return mentions(part, name); });
}

/// Might this statement in a DO CONCURRENT write the variable? Its callees are all pure.
bool may_define(const Node& statement, std::string_view name) {
  switch (statement.tag) {
    case Tag::assignment:
      return base_name(statement[0]) != nullptr && base_name(statement[0])->text == name;
    case Tag::if_statement:
    case Tag::where_statement:
    case Tag::forall_statement:
      return may_define(statement[1], name);
    case Tag::do_loop:
      return statement[2].is(Tag::do_range) && statement[2][0].text == name;
    case Tag::associate:
    case Tag::select_type:
    case Tag::point:
    case Tag::call:
    case Tag::io:
    case Tag::allocate:
    case Tag::deallocate:
      return mentions(statement, name);
    default:
      return false;
  }
}

/// Might the construct write anything that `value` reads?
bool may_change(const syntax::Item& construct, const Term& value) {
  const auto changes = [&](const syntax::Item& item) { return may_change(item, value); };
  const bool writes = contains(value, [&](const Term& part) {
    if (part.is(Term::Kind::call) || part.is(Term::Kind::statement_function)) return true;
    return part.is(Term::Kind::variable) && part.symbol->intent != Intent::in &&
           !part.symbol->is_index && may_define(construct.node, base_name(*part.node)->text);
  });
  return writes || std::ranges::any_of(construct.body, changes) ||
         std::ranges::any_of(construct.arms, [&](const syntax::Arm& arm) {
           return std::ranges::any_of(arm.body, changes);
         });
}

}  // namespace

/// Scalar parts, constructors and array-valued functions do not count, since they are evaluated
/// first.
bool overlaps(const Term& value, const Term& target) {
  if (value.rank == 0 || value.is(Term::Kind::constructor)) return false;
  if (value.is(Term::Kind::call) && !is_elemental(value)) return false;
  if (value.is(Term::Kind::operation)) {
    return std::any_of(value.operands.begin(), value.operands.end(),
                       [&](const Term& operand) { return overlaps(operand, target); });
  }
  const bool plain = !contains(target, [&](const Term& part) {
    return part.is(Term::Kind::call) ||
           (&part != &target && part.rank > 0 && !part.is(Term::Kind::triplet));
  });
  if (value.is(Term::Kind::variable) && plain && squeezed(*value.node) == squeezed(*target.node))
    return false;
  return may_read(value, *target.symbol);
}

void assignment(Builder& builder, const Node& statement) {
  Term target = names::analyse_any(statement[0], *builder.scope);
  std::vector<Term> sides =
      terms(std::move(target), names::analyse_any(statement[1], *builder.scope));
  if (auto call = defined_operation(statement, names::assignment_name, sides, *builder.scope)) {
    // The right side is passed as if in parentheses, which matters only if the two may overlap.
    Term& value = call->operands[1];
    value.parenthesized = value.parenthesized || call->operands[0].symbol == nullptr ||
                          may_read(value, *call->operands[0].symbol);
    std::ignore = subroutine_call(builder, *call);
    return;
  }
  assign_term(builder, std::move(sides[0]), std::move(sides[1]));
}

void assign_term(Builder& builder, Term target, Term value) {
  if (target.derived != nullptr || value.derived != nullptr)
    return assign_object(builder, target, value);
  assign_sides(builder, checked_sides(builder, std::move(target), std::move(value)));
}

void where(Builder& builder, const Node& head, std::span<const syntax::Item> body,
           std::span<const syntax::Arm> arms) {
  const bool construct = head.is(Tag::where);
  const bool single =
      !construct || (arms.empty() && body.size() == 1 && body[0].node.is(Tag::assignment));
  if (single) {
    // One loop will do if the assignment cannot change what a later element reads.
    const Node& statement = construct ? body[0].node : head[1];
    const Term mask = mask_term(builder, head[construct ? 1 : 0]);
    const Sides sides = sides_of(builder, statement);
    if (sides.target.rank > 0 && !overlaps(mask, sides.target) &&
        !overlaps(sides.value, sides.target)) {
      const View control = view_of(builder, mask);
      if (construct) builder.begin(statement);
      return assign_section(builder, sides, &control);
    }
  }
  where_under(builder, head, body, arms, std::nullopt);
}

void forall(Builder& builder, const Node& head, std::span<const syntax::Item> body) {
  const bool construct = head.is(Tag::forall);
  IndexSpace space(builder, head[construct ? 1 : 0], true);
  if (!construct) return forall_assignment(builder, space, head[1]);
  if (body.size() != 1) space.store_mask();
  for (const syntax::Item& inner : body) {
    builder.begin(inner.node);
    forall_assignment(builder, space, inner.node);
  }
}

void concurrent_loops(Builder& builder, const syntax::Item& loop,
                      const std::function<void()>& work) {
  const Node& control = loop.node[2];
  for (const Node& locality : control.children) {
    if (!locality.is(Tag::word) || !locality.text.starts_with("local")) continue;
    unsupported(locality, "LOCAL and LOCAL_INIT are not supported",
                "Declare the variables in a BLOCK inside the loop.");
  }
  IndexSpace space(builder, control[0], false);
  // The mask is evaluated for all the iterations before the first of them runs.
  if (space.mask() != nullptr &&
      (builder.open_aliases > 0 ||
       may_change(loop, names::analyse(*space.mask(), *builder.scope)))) {
    space.store_mask();
  }
  space.each(work);
}

}  // namespace pmsc::parser::rewrite
