#include "parser/names/designated.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/budget.hpp"

namespace pmsc::parser::names {
namespace {

/// A routine that calls itself on a component would make paths without end. The part of a path
/// before a name comes again stands for all that is within it.
std::string joined_path(std::string path, std::string_view below) {
  while (!below.empty()) {
    const std::string_view step = below.substr(0, below.find('%', 1));
    if ((path + '%').find(std::string(step) + '%') != std::string::npos) break;
    path += step;
    below.remove_prefix(step.size());
  }
  return path;
}

}  // namespace

void note_access(Effects& effects, const CallSite::Actual& place, Access access,
                 const std::string& below) {
  const std::string path = joined_path(place.path, below);
  const bool cut = path.size() < place.path.size() + below.size();
  access.reads = access.reads || cut;
  if (place.dummy >= 0 && path.empty()) {
    effects.dummies[static_cast<std::size_t>(place.dummy)] |= access;
  } else if (place.dummy >= 0) {
    effects.parts[{place.dummy, path}] |= access;
  }
  if (place.outside) {
    Identity part = *place.outside;
    part.name += path;
    effects.outside[part] |= access;
  }
  if (place.indirect)
    effects.targets |= {access.reads, access.writes, access.allocates && place.derived};
}

Designated designated(const Symbol& symbol) {
  return {&symbol, &symbol, {}, symbol.derived, symbol.polymorphic, symbol.pointer, true};
}

Designated designated_component(Designated object, std::string_view name) {
  const Symbol* component = object.type != nullptr ? find_component(*object.type, name) : nullptr;
  if (component == nullptr) {
    object.type = object.type != nullptr ? find_ancestor(*object.type, name) : nullptr;
    object.partial = object.type == nullptr;
    object.whole = object.polymorphic = false;
    return object;
  }
  Designated part = designated(*component);
  part.symbol = object.symbol;
  part.path = object.path + '%' + component->name;
  part.indirect = part.indirect || object.indirect;
  return part;
}

bool may_reallocate(const Designated& target) {
  return target.type != nullptr ||
         (target.whole && target.last->allocatable && !target.last->pointer);
}

std::vector<Callee> operator_procedures(const Scope& scope, const std::string& generic,
                                        bool of_objects) {
  const bool function = generic != assignment_name;
  std::vector<Callee> callees;
  if (const Symbol* symbol = lookup(scope, generic)) {
    for (const Symbol* specific : symbol->specifics)
      callees.push_back(callee_of(*specific, function));
    if (symbol->refusal) callees.push_back({.name = generic, .unseen_interface = true});
  }
  std::set<const Derived*> types;
  if (of_objects) add_operator_types(scope, types);
  for (const Derived* type : types) {
    for (const Binding* binding : bindings_named(*type, generic)) {
      for (const bool polymorphic : {false, true}) {
        callees.push_back(bound_callee(*binding, generic, polymorphic, function));
      }
    }
  }
  return callees;
}

bool has_defined_io(const Scope& scope) {
  const auto is_defined = [&](const char* generic) {
    return !operator_procedures(scope, generic, true).empty();
  };
  return std::ranges::any_of(
      std::array{"read(formatted)", "read(unformatted)", "write(formatted)", "write(unformatted)"},
      is_defined);
}

bool may_involve_objects(const Node& expression, const Scope& scope) {
  check_budget();
  if (expression.is(Tag::name)) {
    const Symbol* symbol = lookup(scope, expression.text);
    return symbol != nullptr && (symbol->derived != nullptr || symbol->associated ||
                                 symbol->role == Symbol::Role::procedure);
  }
  if (expression.is(Tag::word)) return lookup(scope, operator_name(expression.text)) != nullptr;
  return std::ranges::any_of(expression.children,
                             [&](const Node& part) { return may_involve_objects(part, scope); });
}

}  // namespace pmsc::parser::names
