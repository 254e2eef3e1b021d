#include "parser/rewrite/passing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "core/budget.hpp"
#include "parser/rewrite/links.hpp"

namespace pmsc::parser::rewrite {
namespace {

using names::Access;

bool touches(Access access) { return access.reads || access.writes; }

/// What the entries of a summary say of one part.
struct Reach {
  Access access;       ///< Of the entries that hold all of it.
  bool named = false;  ///< Some entry is for it or for a part within it.

  void add(std::string_view entry, Access use, std::string_view part) {
    if (names::lies_in(part, entry)) access |= use;
    named = named || names::lies_in(entry, part);
  }
  [[nodiscard]] bool needs_shape() const { return named || touches(access); }
};

Reach reach_by_name(const Symbol& symbol, const names::Effects& effects) {
  const std::string root = identity_of(root_of(symbol)).name;
  const std::string name = identity_of(symbol).name;
  Reach reach;
  auto entry = effects.outside.lower_bound({root, 0, 0});
  for (; entry != effects.outside.end() && entry->first.name.starts_with(root); ++entry) {
    reach.add(entry->first.name, entry->second, name);
  }
  return reach;
}

Argument value_part(Expr value, int dummy, std::string key) {
  Argument argument{std::move(value)};
  argument.actual.dummy = dummy;
  argument.actual.part = std::move(key);
  return argument;
}

/// Lists the parts of one actual argument.
class PartLister {
 public:
  /// With `whole`, the dummy is allocatable too, and has the argument's own dimensions as a part
  /// has.
  PartLister(Builder& builder, const Term& object, const Passing& how, bool whole,
             std::vector<Argument>& list)
      : builder_(builder),
        object_(object),
        how_(how),
        whole_(whole),
        list_(list),
        entries_(how.callee.parts(object.dummy)),
        writable_(is_assignable(builder, object) && object.symbol->intent != Intent::in) {
    if (whole || object.rank == 0) {
      for (std::size_t d = 0; d < (whole ? object.symbol->outer : object.operands.size()); ++d) {
        ranges_.push_back({scalar(builder, object[d]), integer(1)});
      }
      return;
    }
    const View view = section_of(builder, object);
    ranges_ = object.operands.empty() ? whole_ranges(view.axes) : *ranges_of(object, view);
  }

  void run() { visit(*object_.symbol, object_.derived, object_.polymorphic, false, false); }

 private:
  /// `optional`: it lies in an allocatable. `pointed`: it lies in the target of a component.
  void visit(const Symbol& symbol, const names::Derived* type, bool polymorphic, bool optional,
             bool pointed) {
    check_budget();
    const bool is_top = &symbol == object_.symbol;
    Reach reach{how_.access, is_top};
    for (const auto& [path, use] : entries_) reach.add(path, use, key_of(symbol));
    if (!reach.needs_shape()) return;
    Access access = reach.access;
    const bool writable = writable_ || object_.symbol->indirect;
    access.writes = access.writes && writable;
    if (pointed) access |= through_pointers();
    if (symbol.allocatable && (!is_top || whole_)) {
      add_descriptors(symbol, access.allocates && access.writes && (writable_ || !is_top));
      optional = true;
    }
    pointed = pointed || (symbol.pointer && !is_top);
    if (type == nullptr) {
      if (pointed) access |= through_pointers();
      return add_part(symbol, access, !optional && how_.callee.always_sets(object_.dummy));
    }
    for (const Symbol* component : components_of(builder_, symbol, *type, polymorphic)) {
      const Symbol& part = part_of(symbol, *component, builder_.unit);
      if (!part.refusal) visit(part, part.derived, part.polymorphic, optional, pointed);
    }
  }

  /// No INTENT protects the target of a pointer.
  [[nodiscard]] Access through_pointers() const {
    Access access = how_.effects.targets;
    access |= how_.effects.any_global;
    access.allocates = access.allocates || how_.effects.any_global.writes;
    return access;
  }

  void add_descriptors(const Symbol& symbol, bool written) {
    const Node& use = *object_.node;
    if (written) builder_.slot(builder_.variable_of(symbol, use)).allocated = true;
    // Only a callee that can be run has a use for their values.
    const Access access{how_.callee.effects != nullptr, written};
    if (!touches(access)) return;
    for (const VariableId id : builder_.descriptors(symbol, use)) {
      const Symbol& held = *builder_.slot(id).symbol;
      add_part(descriptor_of(symbol, held.holds, held.dimension, builder_.unit), access, false);
    }
    if (symbol.polymorphic)
      add_part(descriptor_of(symbol, Holds::type, 0, builder_.unit), access, false);
  }

  /// An element that is given to an array dummy stands for those after it too.
  [[nodiscard]] bool is_sequence() const {
    const names::Dummy* formal = how_.callee.dummy_at(object_.dummy);
    const Symbol& symbol = *object_.symbol;
    return object_.rank > 0 ||
           (symbol.bounds.size() > symbol.outer && (formal == nullptr || formal->rank > 0));
  }

  [[nodiscard]] std::string key_of(const Symbol& part) const {
    return part.name.substr(object_.symbol->name.size());
  }

  void add_part(const Symbol& part, Access access, bool always) {
    if (!touches(access)) return;
    const bool is_cell = part.bounds.size() == ranges_.size() && (whole_ || !is_sequence());
    const bool numbered =
        part.holds == Holds::values && !part.temporary && part.role == Symbol::Role::variable;
    const int order = numbered ? source_order(*object_.node) : 0;
    Reference reference{builder_.variable_of(part, *object_.node), {}, access.reads ? order : 0};
    for (std::size_t d = 0; is_cell && d < ranges_.size(); ++d)
      reference.subscripts.push_back(ranges_[d].first);
    Snippet text = snippet(*object_.node);
    text.text += key_of(part);
    Argument argument{Expr{std::move(reference), *part.type, std::move(text)}, !is_cell,
                      access.reads};
    if (access.writes) {
      argument.writes = always && is_cell ? Writes::always : Writes::maybe;
      argument.write = order;
    }
    argument.actual = {.dummy = object_.dummy, .is_variable = true, .part = key_of(part)};
    if (!is_cell) argument.actual.section = ranges_;
    list_.push_back(std::move(argument));
  }

  Builder& builder_;
  const Term& object_;
  const Passing& how_;
  bool whole_;
  std::vector<Argument>& list_;
  std::vector<std::pair<std::string, Access>> entries_;
  bool writable_;
  std::vector<Range> ranges_;  ///< Of the dimensions that all the parts share.
};

/// May the callee give the argument other storage? Without an interface, only `c_f_pointer` and the
/// procedures of missing modules can, but any pointer is taken to be open to it.
bool takes_allocation(const Term& actual, const Passing& how) {
  if (!is_whole(actual) || !actual.symbol->allocatable || actual.renamed) return false;
  const names::Dummy* formal = how.callee.dummy_at(actual.dummy);
  if (formal != nullptr) return formal->reallocatable;
  return how.access.allocates || (actual.symbol->pointer && !how.callee.function);
}

void make_named_parts(Builder& builder, const Symbol& symbol, const names::Effects& effects) {
  check_budget();
  const Node& use = builder.unit.unit->end;
  const Reach reach = reach_by_name(symbol, effects);
  if (symbol.refusal || !reach.needs_shape()) return;
  if (symbol.allocatable) builder.descriptors(symbol, use);
  if (symbol.polymorphic)
    builder.variable_of(descriptor_of(symbol, Holds::type, 0, builder.unit), use);
  builder.variable_of(symbol, use);
  if (symbol.derived == nullptr) return;
  for (const Symbol* component :
       components_of(builder, symbol, *symbol.derived, symbol.polymorphic)) {
    make_named_parts(builder, part_of(symbol, *component, builder.unit), effects);
  }
}

}  // namespace

void pass_object(Builder& builder, const Term& object, const Passing& how,
                 std::vector<Argument>& list) {
  const names::Dummy* formal = how.callee.dummy_at(object.dummy);
  const bool is_result = object.dummy == Actual::result;
  const bool whole = is_result ? object.symbol->allocatable : takes_allocation(object, how);
  Access access = how.access;
  if (formal == nullptr) access.allocates = access.writes;
  if (formal != nullptr && formal->intent == Intent::out)
    require_harmless_finals(builder, object.derived, *object.node);
  PartLister(builder, object, {how.callee, how.effects, access}, whole, list).run();
  if (whole || formal == nullptr || how.callee.effects == nullptr) return;
  if (formal->polymorphic)
    list.push_back(value_part(dynamic_type(builder, object), object.dummy, ":type"));
  if (!formal->assumed_shape) return;
  int dimension = 0;
  for (const Axis& axis : section_of(builder, object).axes) {
    list.push_back(value_part(convert(builder.size_along(axis), names::default_integer),
                              object.dummy, fmt::format(":size{}", ++dimension)));
  }
}

bool pass_allocatable(Builder& builder, const Term& actual, const Passing& how,
                      std::vector<Argument>& list) {
  if (!takes_allocation(actual, how)) return false;
  Access access = how.access;
  if (how.callee.dummy_at(actual.dummy) == nullptr) access.allocates = access.writes;
  const Term object = frozen(builder, actual);
  PartLister(builder, object, {how.callee, how.effects, access}, true, list).run();
  return true;
}

Expr presence_of(Builder& builder, const Symbol& dummy) {
  const std::string name = fmt::format("present({})", dummy.name);
  const int site = builder.new_site({.link = {{Target::Kind::presence, dummy.name}}});
  return {FunctionCall{name, {}, site}, names::default_logical, {{}, name}};
}

void add_presence(Builder& builder, const Term& actual, const calls::Knowledge& callee,
                  std::vector<Argument>& list) {
  const names::Dummy* formal = callee.dummy_at(actual.dummy);
  if (formal == nullptr || !formal->optional || callee.effects == nullptr ||
      actual.is(Term::Kind::procedure))
    return;
  const Symbol* whole = is_whole(actual) && actual.operands.empty() ? actual.symbol : nullptr;
  // An allocatable that is not allocated counts as left out.
  const bool by_status = whole != nullptr && whole->allocatable && !formal->reallocatable;
  if (!by_status && !formal->lineage) return;
  Expr given = by_status ? descriptor_of(builder, actual, Holds::status) : logical(true);
  if (whole != nullptr && whole->optional) given = presence_of(builder, *whole);
  list.push_back(value_part(std::move(given), actual.dummy, Actual::presence));
}

Access access_by_name(const Symbol& part, const names::Effects& effects) {
  if (part.holds == Holds::values) return reach_by_name(part, effects).access;
  const Reach reach = reach_by_name(*part.owner, effects);
  return {reach.needs_shape(), reach.access.allocates};
}

void add_parts_that_callees_name(Builder& builder) {
  const std::size_t sites = builder.sites.size();
  for (std::size_t site = 0; site < sites; ++site) {
    const names::Effects effects = builder.sites[site].effects;
    if (effects.outside.empty()) continue;
    for (const Symbol& symbol : builder.unit.symbols) {
      if (symbol.role == Symbol::Role::variable && symbol.derived != nullptr)
        make_named_parts(builder, symbol, effects);
    }
    for (VariableId id = 0; std::cmp_less(id, builder.slots.size()); ++id) {
      const Symbol* symbol = builder.slot(id).symbol;
      if (symbol != nullptr && symbol->allocatable &&
          reach_by_name(*symbol, effects).needs_shape()) {
        builder.descriptors(*symbol, builder.unit.unit->end);
      }
    }
  }
}

void link_descriptors(Builder& builder) {
  std::map<std::string, std::vector<VariableId>> by_owner;
  for (VariableId id = 0; std::cmp_less(id, builder.slots.size()); ++id) {
    const Symbol* symbol = builder.slot(id).symbol;
    if (symbol == nullptr || symbol->holds == Holds::values || symbol->holds == Holds::type)
      continue;
    by_owner[identity_of(*symbol->owner).name].push_back(id);
  }
  if (by_owner.empty()) return;
  for (Slot& slot : builder.slots) {
    const Symbol* step = slot.symbol;
    if (step != nullptr && step->holds != Holds::values) {
      const auto status =
          builder.used_variable(descriptor_of(*step->owner, Holds::status, 0, builder.unit));
      const bool is_bound = step->holds == Holds::lower || step->holds == Holds::upper;
      if (status && is_bound && comes_from_outside(slot.variable))
        slot.variable.descriptors.push_back(*status);
      step = step->owner->owner;
    }
    for (; step != nullptr; step = step->owner) {
      for (const VariableId id : by_owner[identity_of(*step).name]) {
        slot.variable.descriptors.push_back(id);
        slot.variable.reallocated = slot.variable.reallocated || builder.slot(id).variable.written;
      }
    }
  }
}

}  // namespace pmsc::parser::rewrite
