#include "parser/rewrite/pointers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"

namespace pmsc::parser::rewrite {
namespace {

using syntax::Item;

constexpr std::size_t most_pointees = 16;
constexpr std::size_t most_choices_of_a_statement = 256;

template <class Test>
bool any_statement(const Item& item, const Test& test) {
  check_budget();
  const auto any_in = [&](const std::vector<Item>& list) {
    return std::ranges::any_of(list, [&](const Item& inner) { return any_statement(inner, test); });
  };
  return test(item.node.is(Tag::if_statement) ? item.node[1] : item.node) || any_in(item.body) ||
         std::ranges::any_of(item.arms, [&](const syntax::Arm& arm) { return any_in(arm.body); });
}

bool has_name(const Node& node, std::string_view name) {
  check_budget();
  return (node.is(Tag::name) && node.text == name) ||
         std::ranges::any_of(node.children, [&](const Node& part) { return has_name(part, name); });
}

bool names_anywhere(const std::vector<Item>& items, std::string_view name) {
  return std::ranges::any_of(items, [&](const Item& item) {
    return has_name(item.node, name) || names_anywhere(item.body, name) ||
           std::ranges::any_of(item.arms, [&](const syntax::Arm& arm) {
             return has_name(arm.head, name) || names_anywhere(arm.body, name);
           });
  });
}

bool can_be_followed(const Builder& builder, const Symbol& symbol) {
  if (!symbol.pointer || symbol.role != Symbol::Role::variable || symbol.refusal ||
      storage_of(symbol, builder.unit) != Storage::local) {
    return false;
  }
  const syntax::Unit& unit = *builder.unit.unit;
  const auto points = [&](const Node& statement) {
    return statement.is(Tag::point) && base_name(statement[0])->text == symbol.name &&
           !statement[0].is(Tag::component) && !is_null(statement[1], *symbol.scope);
  };
  return std::ranges::any_of(unit.body,
                             [&](const Item& item) { return any_statement(item, points); }) &&
         std::ranges::none_of(unit.contained, [&](const syntax::Unit& inner) {
           return names_anywhere(inner.body, symbol.name);
         });
}

/// A hidden integer that is a part of the pointer's own state.
VariableId pointer_state(Builder& builder, const Symbol& pointer, const std::string& prefix,
                         int first) {
  const VariableId id = builder.hidden(names::default_integer, prefix + pointer.name);
  builder.slot(id).variable.part = Part{{{pointer.name, 0, true, true}}};
  builder.assign_on_entry(id, integer(first));
  return id;
}

/// The pointee as a variable whose subscripts are hidden variables.
Term pointee_term(Builder& builder, const Pointee& pointee, const Symbol& pointer) {
  const Node& node = builder.unit.unit->end;
  const auto held = [&] {
    return term_for(builder, builder.reference(pointer_state(builder, pointer, "place_", 1)), node);
  };
  Term term = symbol_term(*pointee.symbol, node);
  term.derived = pointee.derived;
  term.polymorphic = pointee.polymorphic && pointer.polymorphic;
  if (!pointer.polymorphic) term.derived = pointer.derived;
  term.whole = pointee.whole;
  term.rank = static_cast<int>(pointer.bounds.size());
  for (const std::optional<std::int64_t>& stride : pointee.strides) {
    if (!stride) {
      term.operands.push_back(held());
      continue;
    }
    Term& triplet =
        term.operands.emplace_back(Term{Term::Kind::triplet, &node, names::default_integer, 1});
    triplet.operands.resize(3);
    if (pointee.whole) continue;
    triplet.operands = {
        held(), held(),
        *stride == 0 ? held() : names::constant_term(*stride, names::default_integer, node)};
  }
  return term;
}

void set_choice(Followed& pointer, std::optional<std::size_t> choice) {
  if (pointer.targets.size() == 1) choice = 0;
  Symbol& alias = *pointer.alias;
  alias.alias = choice ? std::make_shared<const Term>(pointer.targets[*choice]) : nullptr;
  alias.refusal.reset();
  if (choice) return;
  alias.refusal = diagnose(
      Fault::unsupported, alias.position,
      fmt::format(
          "the target of the pointer '{}' is not known in the head of a construct that uses it",
          alias.name));
}

Followed* followed_named(const Builder& builder, const Node& name) {
  if (builder.followed.empty() || !name.is(Tag::name)) return nullptr;
  const auto found = builder.followed.find(lookup(*builder.scope, name.text));
  return found == builder.followed.end() ? nullptr : found->second.get();
}

void find_open(const Builder& builder, const Node& node, std::vector<Followed*>& found) {
  check_budget();
  Followed* pointer = followed_named(builder, node);
  if (pointer != nullptr && pointer->alias->alias == nullptr && !pointer->targets.empty() &&
      std::ranges::count(found, pointer) == 0) {
    found.push_back(pointer);
  }
  if (node.is(Tag::apply) && node[0].text == "associated" && node[1].children.size() == 1 &&
      node[1][0].is(Tag::name))
    return;
  for (std::size_t i = node.is(Tag::keyword) ? 1 : 0;
       i < (node.is(Tag::component) ? 1 : node.children.size()); ++i) {
    find_open(builder, node[i], found);
  }
}

/// The last choice needs no test, since a pointer that is used has a target.
void branch_on(Builder& builder, std::span<Followed* const> pointers, std::size_t choice,
               const std::function<void()>& work) {
  if (pointers.empty()) return work();
  Followed& pointer = *pointers.front();
  const auto chosen = [&] {
    set_choice(pointer, choice);
    branch_on(builder, pointers.subspan(1), 0, work);
    set_choice(pointer, std::nullopt);
  };
  if (choice + 1 == pointer.targets.size()) return chosen();
  Expr test = binary(Op::equal, pointer.choice, integer(static_cast<std::int64_t>(choice) + 1));
  test.source.text =
      fmt::format("{} => {}", pointer.alias->name, pointer.targets[choice].symbol->name);
  Block first = builder.collect(chosen);
  Block others = builder.collect([&] { branch_on(builder, pointers, choice + 1, work); });
  builder.emit(If{test_of(std::move(test)), std::move(first), std::move(others)});
}

/// Gives the place of a frozen target among the pointer's. A new one is known at the next attempt.
std::size_t choice_for(Builder& builder, const Followed& pointer, const Term& target) {
  Pointee pointee{target.symbol, target.derived, target.polymorphic, is_whole(target)};
  for (const Term& subscript : target.operands) {
    pointee.strides.push_back(subscript.rank == 0
                                  ? std::nullopt
                                  : std::optional(integer_value(subscript[2]).value_or(0)));
  }
  std::vector<Pointee>& known = builder.foresight.pointees[pointer.pointer];
  const auto place = static_cast<std::size_t>(std::ranges::find(known, pointee) - known.begin());
  if (place < pointer.targets.size()) return place;
  if (place == known.size() && place < most_pointees) known.push_back(std::move(pointee));
  unsupported(*target.node,
              fmt::format("the pointer '{}' has more than {} targets, which is not supported",
                          pointer.alias->name, most_pointees));
}

std::size_t point_to(Builder& builder, Followed& pointer, const Term& target) {
  const std::size_t choice = choice_for(builder, pointer, target);
  const auto keep = [&](const Term& place, const Term& value) {
    if (place.is(Term::Kind::variable))
      builder.assign(builder.bound.at(place.symbol), scalar(builder, value));
  };
  const Term& kept = pointer.targets[choice];
  for (std::size_t d = 0; d < kept.operands.size(); ++d) {
    keep(kept[d], target[d]);
    for (std::size_t part = 0; part < kept[d].operands.size(); ++part)
      keep(kept[d][part], target[d][part]);
  }
  builder.assign(pointer.choice, integer(static_cast<std::int64_t>(choice) + 1));
  return choice;
}

Term target_term(Builder& builder, const Node& node) {
  const Term target = names::analyse_any(node, *builder.scope);
  if (!target.is(Term::Kind::variable) || target.parenthesized || has_vector_subscript(target) ||
      target.symbol->temporary) {
    unsupported(node, "a pointer to anything but a variable or a section is not supported");
  }
  return frozen(builder, target);
}

void follow_assignment(Builder& builder, Followed& pointer, const Node& statement) {
  const Followed* source = followed_named(builder, statement[1]);
  const std::optional<Expr> had_target =
      source != nullptr ? std::optional(builder.once(has_target(builder, *source->alias)))
                        : std::nullopt;
  const bool open = has_open_choice(builder, statement[1]);
  std::optional<std::size_t> choice;
  for_each_choice(builder, statement[1], [&] {
    const Term target = target_term(builder, statement[1]);
    if (std::cmp_not_equal(target.rank, pointer.pointer->bounds.size()) ||
        target.type != pointer.pointer->type) {
      unsupported(statement[1],
                  "a target of another type or rank than its pointer is not supported");
    }
    note_alias(builder, target, statement[0], true);
    choice = point_to(builder, pointer, target);
  });
  if (had_target)
    builder.when(test_of(negated(*had_target)),
                 [&] { builder.assign(pointer.choice, integer(0)); });
  set_choice(pointer, open ? std::nullopt : choice);
}

bool is_procedure_pointer(Builder& builder, const Node& node) {
  if (node.is(Tag::name)) {
    const Symbol* symbol = lookup(*builder.scope, node.text);
    return symbol != nullptr && symbol->role == Symbol::Role::procedure;
  }
  if (!node.is(Tag::component)) return false;
  const names::Derived* type = names::analyse_any(node[0], *builder.scope).derived;
  return type != nullptr && type->bindings.contains(node[1].text);
}

/// `target` is null for a NULLIFY or `null()`.
void assign_pointer(Builder& builder, const Node& statement, const Node& node, const Node* target) {
  if (Followed* pointer = followed_named(builder, node)) {
    if (target != nullptr) return follow_assignment(builder, *pointer, statement);
    return builder.assign(pointer->choice, integer(0));
  }
  if (node.is(Tag::apply))
    unsupported(node, "new bounds in a pointer assignment are not supported");
  for_each_choice(builder, target != nullptr ? statement : node, [&] {
    // Any call of a procedure pointer is one of an unknown callee, so its target does not matter.
    if (is_procedure_pointer(builder, node)) return;
    const Term pointer = names::analyse_any(node, *builder.scope);
    if (!is_whole(pointer) || !pointer.symbol->pointer) invalid(node, "expected a POINTER");
    if (target == nullptr) return release(builder, frozen(builder, pointer));
    const Term pointee = target_term(builder, *target);
    builder.targets_given[identity_of(*pointer.symbol).name] = pointee.symbol->name;
    point_elsewhere(builder, frozen(builder, pointer));
  });
}

}  // namespace

void follow_pointers(Builder& builder, const Scope& declared, Scope& visible) {
  for (const Symbol& symbol : declared.symbols) {
    if (!can_be_followed(builder, symbol)) continue;
    Symbol& alias = builder.temporaries.symbols.emplace_back(symbol);
    alias.associated = true;
    visible.visible[symbol.name] = &alias;
    const VariableId choice = pointer_state(builder, symbol, "target_", 0);
    auto& pointer = builder.followed[&alias] =
        std::make_unique<Followed>(Followed{&symbol, &alias, builder.reference(choice)});
    const auto known = builder.foresight.pointees.find(&symbol);
    for (std::size_t i = 0; known != builder.foresight.pointees.end() && i < known->second.size();
         ++i) {
      pointer->targets.push_back(pointee_term(builder, known->second[i], symbol));
    }
    set_choice(*pointer, std::nullopt);
  }
}

bool has_open_choice(const Builder& builder, const Node& node) {
  std::vector<Followed*> open;
  if (!builder.followed.empty()) find_open(builder, node, open);
  return !open.empty();
}

void for_each_choice(Builder& builder, const Node& node, const std::function<void()>& work) {
  std::vector<Followed*> open;
  if (!builder.followed.empty()) find_open(builder, node, open);
  std::size_t choices = 1;
  for (const Followed* pointer : open) {
    if ((choices *= pointer->targets.size()) <= most_choices_of_a_statement) continue;
    unsupported(
        node, fmt::format(
                  "the pointers here have more than {} choices of targets, which is not supported",
                  most_choices_of_a_statement));
  }
  branch_on(builder, open, 0, work);
}

void forget_choices(Builder& builder, const Item* item) {
  for (const auto& entry : builder.followed) {
    const auto chooses = [&](const Node& statement) {
      return (statement.is(Tag::point) || statement.is(Tag::allocate)) &&
             has_name(statement.is(Tag::point) ? statement[0] : statement, entry.first->name);
    };
    if (item == nullptr || any_statement(*item, chooses)) set_choice(*entry.second, std::nullopt);
  }
}

void pointer_statement(Builder& builder, const Node& statement) {
  if (statement.is(Tag::point)) {
    const bool to_nothing = is_null(statement[1], *builder.scope);
    return assign_pointer(builder, statement, statement[0], to_nothing ? nullptr : &statement[1]);
  }
  for (const Node& pointer : statement[0].children)
    assign_pointer(builder, statement, pointer, nullptr);
}

void allocate_with_pointers(Builder& builder, const Node& statement) {
  const bool allocates = statement.is(Tag::allocate);
  std::vector<Followed*> named;
  for (const Node& item : statement.children.back().children) {
    Followed* pointer = followed_named(builder, item.is(Tag::apply) ? item[0] : item);
    if (pointer == nullptr) continue;
    named.push_back(pointer);
    // What ALLOCATE gives a pointer is held in the pointer's own variable.
    if (allocates)
      set_choice(*pointer, point_to(builder, *pointer, symbol_term(*pointer->pointer, item)));
  }
  for_each_choice(builder, statement, [&] { allocate(builder, statement); });
  for (const Followed* pointer : named) {
    if (!allocates) builder.assign(pointer->choice, integer(0));
  }
}

Expr has_target(Builder& builder, const Symbol& alias) {
  const Followed& pointer = *builder.followed.at(&alias);
  Expr status = binary(Op::not_equal, pointer.choice, integer(0));
  for (std::size_t choice = 0; choice < pointer.targets.size(); ++choice) {
    const Term& target = pointer.targets[choice];
    if (!is_whole(target) || !target.symbol->pointer) continue;
    // It took its target from another pointer, which may have had none.
    const Expr other =
        binary(Op::not_equal, pointer.choice, integer(static_cast<std::int64_t>(choice) + 1));
    status = binary(Op::logical_and, std::move(status),
                    binary(Op::logical_or, other, descriptor_of(builder, target, Holds::status)));
  }
  return status;
}

void point_elsewhere(Builder& builder, const Term& pointer) {
  const std::string identity = identity_of(*pointer.symbol).name;
  builder.rebound.insert(identity);
  builder.targets_given.try_emplace(identity, "the target of another pointer");
  Call call{"=>", {}, builder.new_site({.link = {{Target::Kind::unknown}}}), false, false};
  const auto set = [&](Holds holds, std::size_t dimension) {
    call.arguments.push_back(
        {descriptor_of(builder, pointer, holds, dimension), false, false, Writes::always});
  };
  set(Holds::status, 0);
  if (pointer.symbol->polymorphic) set(Holds::type, 0);
  for (std::size_t d = pointer.symbol->outer; d < pointer.symbol->bounds.size(); ++d) {
    set(Holds::lower, d);
    set(Holds::upper, d);
  }
  builder.emit(std::move(call));
}

void require_same_target(Builder& builder, const Term& actual, const calls::Knowledge& callee,
                         const std::string& name) {
  if (followed_named(builder, *actual.node) == nullptr) return;
  const names::Dummy* formal = callee.dummy_at(actual.dummy);
  if (formal != nullptr ? formal->pointer && callee.access(actual.dummy).allocates
                        : callee.unseen_interface || name == "c_f_pointer") {
    unsupported(*actual.node,
                fmt::format("'{}' may give the pointer '{}' another target, which is not supported",
                            name, actual.node->text));
  }
}

}  // namespace pmsc::parser::rewrite
