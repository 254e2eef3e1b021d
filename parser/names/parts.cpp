// The symbols of components and descriptors, which are made when they are first named.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/constants.hpp"
#include "parser/names/derived.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

/// Several threads may name the parts in one module's declarations.
template <class Make>
const Symbol& remembered_part(const Symbol& owner, const Symbol* component, const std::string& key,
                              const Scope& user, const Make& make) {
  static std::mutex mutex;
  auto& parts = (owner.temporary ? *owner.scope : unit_scope(user)).parts;
  {
    const std::lock_guard lock(mutex);
    const auto known = parts.find({&owner, component, key});
    if (known != parts.end()) return known->second;
  }
  Symbol part = make();
  const std::lock_guard lock(mutex);
  return parts.try_emplace({&owner, component, key}, std::move(part)).first->second;
}

/// What every part has from its owner.
Symbol lying_in(const Symbol& owner, const std::string& key) {
  Symbol part{owner.name + key, owner.position, owner.scope, owner.role};
  part.dummy = owner.dummy;
  part.intent = owner.pointer ? Intent::unknown : owner.intent;
  part.result = owner.result;
  part.saved = is_saved(owner);
  part.automatic = owner.automatic;
  part.by_value = owner.by_value;
  part.target = owner.target;
  part.indirect = owner.indirect;
  part.temporary = owner.temporary;
  part.owner = &owner;
  part.bounds = owner.bounds;
  part.outer = owner.bounds.size();
  return part;
}

/// The value of one component of a constant of derived type; absent if it is left to its default.
Term component_value(const Term& value, const Symbol& component, const Scope& user) {
  check_budget();
  if (value.is(Term::Kind::variable)) return selected(value, component, *value.node, user);
  if (value.is(Term::Kind::structure)) {
    const auto& components = value.derived->components;
    const auto place = std::ranges::find(components, component.name, &Symbol::name);
    if (place != components.end())
      return value[static_cast<std::size_t>(place - components.begin())];
  }
  if (!value.is(Term::Kind::constructor) || !component.bounds.empty()) {
    unsupported(*value.node, "pmsc cannot compute this constant");
  }
  Term all{Term::Kind::constructor, value.node, *component.type, 1};
  all.derived = component.derived;
  for (const Term& item : value.operands) {
    Term one = component_value(item, component, user);
    if (!one.present() && component.start != nullptr) one = *component.start;
    if (!one.present() && !component.initial.empty()) {
      one = constant_term(*component.initial.front(), all.type, *item.node);
    }
    if (!one.present()) unsupported(*item.node, "pmsc cannot compute this constant");
    all.operands.push_back(std::move(one));
  }
  return all;
}

/// Sets `start`, or `initial` for one element of the owner. Only a part without dimensions of its
/// own may have a value for each element.
void give_initial_value(Symbol& part, const Symbol& component, const Scope& user) {
  part.start = component.start;
  part.initial = component.initial;
  if (part.owner->start == nullptr) return;
  Term value = component_value(*part.owner->start, component, user);
  if (!value.present()) return;
  if (part.outer > 0 && !component.bounds.empty() && component.derived != nullptr) {
    unsupported(*value.node, "pmsc cannot compute this constant");
  }
  if (component.derived != nullptr) {
    part.start = std::make_shared<const Term>(std::move(value));
    return;
  }
  const std::optional<Array> values = evaluate(converted(value, *part.type));
  if (!values) unsupported(*value.node, "pmsc cannot compute this constant");
  part.initial.assign(values->values.begin(), values->values.end());
}

void make_constant(Symbol& part) {
  part.role = Symbol::Role::variable;
  const std::optional<Array> shape = constant_shape(part);
  if (shape) part.value = *shape;
  for (const std::optional<Value>& cell : initial_cells(part)) part.value.values.push_back(*cell);
  part.role = Symbol::Role::constant;
  if (shape && (part.derived != nullptr || !part.value.values.empty())) return;
  part.refusal = diagnose(Fault::unsupported, part.position, "pmsc cannot compute this constant");
}

}  // namespace

const Symbol& part_of(const Symbol& owner, const Symbol& component, const Scope& user) {
  return remembered_part(owner, &component, {}, user, [&] {
    Symbol part = lying_in(owner, '%' + component.name);
    part.type = component.type;
    part.deferred = component.deferred;
    part.bounds.insert(part.bounds.end(), component.bounds.begin(), component.bounds.end());
    part.allocatable = component.allocatable;
    part.refusal = component.refusal;
    part.derived = component.derived;
    part.polymorphic = component.polymorphic;
    part.pointer = component.pointer;
    if (part.pointer) part.target = part.indirect = true;
    if (part.refusal) return part;
    or_refuse(part, [&] {
      if (!part.allocatable) give_initial_value(part, component, user);
      if (part.role == Symbol::Role::constant) make_constant(part);
    });
    return part;
  });
}

const Symbol& descriptor_of(const Symbol& owner, Holds holds, std::size_t dimension,
                            const Scope& user) {
  constexpr std::array<std::string_view, 6> words{"", "status", "lower", "upper", "size", "type"};
  std::string key = fmt::format(":{}", words.at(static_cast<std::size_t>(holds)));
  const bool of_dimension = holds != Holds::status && holds != Holds::type;
  if (of_dimension) key += fmt::to_string(dimension - owner.outer + 1);
  return remembered_part(owner, nullptr, key, user, [&] {
    Symbol part = lying_in(owner, key);
    part.role = Symbol::Role::variable;
    part.bounds.resize(part.outer = owner.outer);
    part.intent = owner.intent == Intent::in || holds == Holds::size ? Intent::in : Intent::unknown;
    // A descriptor lies where its pointer does, and not in the target.
    part.target = owner.owner != nullptr && owner.owner->target;
    part.indirect = owner.owner != nullptr && owner.owner->indirect;
    part.holds = holds;
    part.dimension = dimension;
    part.type =
        holds == Holds::type ? lineage_type : (of_dimension ? default_integer : default_logical);
    if (holds == Holds::status) part.initial = {false};
    if (holds == Holds::lower) part.initial = {std::int64_t{1}};
    if (holds == Holds::upper) part.initial = {std::int64_t{0}};
    return part;
  });
}

const Symbol& root_of(const Symbol& symbol) {
  return symbol.owner != nullptr ? root_of(*symbol.owner) : symbol;
}

const Symbol& declarer_of(const Symbol& symbol, std::size_t dimension) {
  return dimension < symbol.outer ? declarer_of(*symbol.owner, dimension) : symbol;
}

bool share_storage(const Symbol& a, const Symbol& b) {
  return &root_of(a) == &root_of(b) && (lies_in(a.name, b.name) || lies_in(b.name, a.name));
}

bool is_recursive(const Symbol& owner, const Symbol& component) {
  if (component.derived == nullptr) return false;
  for (const Symbol* around = &owner; around != nullptr; around = around->owner) {
    if (around->derived == component.derived) return true;
  }
  return false;
}

std::vector<std::optional<Value>> initial_cells(const Symbol& part) {
  if (part.owner == nullptr || part.initial.empty()) return part.initial;
  const std::optional<Array> shape = constant_shape(part);
  if (!shape || element_count(*shape) > max_constant_elements) return {};
  // The owner's subscripts come first, so the copies of one value are neighbours.
  const auto count = static_cast<std::size_t>(element_count(*shape));
  const std::size_t copies = std::max<std::size_t>(count / part.initial.size(), 1);
  std::vector<std::optional<Value>> cells;
  for (std::size_t offset = 0; offset < count; ++offset) {
    cells.push_back(part.initial[std::min(offset / copies, part.initial.size() - 1)]);
  }
  return cells;
}

}  // namespace pmsc::parser::names
