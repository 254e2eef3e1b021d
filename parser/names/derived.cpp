// The definitions of derived types, and their bindings.

#include "parser/names/derived.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/constants.hpp"
#include "parser/names/intrinsics.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

/// A type from a module that pmsc does not have, such as `c_ptr`.
std::shared_ptr<const Derived> opaque_type(const Node& name, const Scope& scope) {
  auto type = std::make_shared<Derived>();
  const Symbol* symbol = lookup(scope, name.text);
  type->name = fmt::format("?.{}", name.text);
  type->lineage = type->name + '/';
  type->opaque = symbol != nullptr ? symbol->refusal : scope.missing_module;
  if (!type->opaque) {
    type->opaque = diagnose(Fault::unsupported, position(name),
                            fmt::format("the definition of the type '{}' is not known", name.text));
  }
  Symbol& contents = type->own_components.emplace_back(Symbol{"contents", position(name), &scope});
  contents.type = Type{Category::real, 8};
  type->components.push_back(&contents);
  return type;
}

void inherit(Derived& type, const Node& name, const Scope& scope) {
  const Derived* parent = named_type(name, scope);
  if (parent == nullptr) {
    type.refusal = opaque_type(name, scope)->opaque;
    return;
  }
  if (parent->lineage.empty()) invalid(name, "expected a type that is defined before this one");
  type.parent = parent;
  type.lineage = parent->lineage;
  type.components = parent->components;
  type.bindings = parent->bindings;
  type.generics = parent->generics;
  type.finals = parent->finals;
  type.refusal = parent->refusal;
}

Binding read_binding(const Node& statement, const Node& pair, const Scope& scope) {
  Binding binding{&scope, std::string(pair[0].text)};
  for (const Node& attribute : statement[2].children) {
    const std::string_view word = attribute[0].text;
    if (word == "nopass") binding.passes_object = false;
    if (word == "pass" && !attribute[1].children.empty()) binding.passed_as = attribute[1][0].text;
    if (word == "non_overridable") binding.overridable = false;
    if (word == "pointer") binding.pointer = true;
  }
  if (statement[1].present()) {
    binding.procedure = statement[1].children.empty() ? "" : statement[1][0].text;
  } else if (pair[1].present()) {
    binding.procedure = pair[1][0].text;
  }
  return binding;
}

void read_bindings(Derived& type, const Node& statement, Scope& scope) {
  for (const Node& pair : statement[3].children) {
    const std::string name = generic_name(pair[0]);
    if (statement[0].text == "final") {
      type.finals.push_back(read_binding(statement, pair, scope));
    } else if (statement[0].text == "procedure") {
      type.bindings.insert_or_assign(name, read_binding(statement, pair, scope));
    } else {
      for (const Node& specific : pair[1].children) type.generics[name].emplace_back(specific.text);
    }
  }
}

void read_components(Derived& type, const Node& statement, const Scope& scope,
                     const ComponentReader& read) {
  for (const Node& entity : statement[2].children) {
    if (find_component(type, entity[0].text) != nullptr) {
      invalid(entity, fmt::format("the type already has a component '{}'", entity[0].text));
    }
    Symbol& component = type.own_components.emplace_back(
        Symbol{std::string(entity[0].text), position(entity), &scope});
    or_refuse(component, [&] { read(component, statement, entity); });
    for (Bounds& bounds : component.bounds) bounds.scope = &scope;
    if (!component.allocatable && !component.refusal) {
      or_refuse(component, [&] {
        if (constant_shape(component) && component.length == nullptr) return;
        unsupported(entity, "a component whose size is not a constant is not supported");
      });
      if (component.derived != nullptr && component.derived->lineage.empty()) {
        invalid(entity, "expected a type that is defined before this one");
      }
    }
    type.components.push_back(&component);
  }
}

void add_finals(const Derived& type, std::set<const Derived*>& seen, std::vector<Callee>& found) {
  check_budget();
  if (!seen.insert(&type).second) return;
  for (const Binding& binding : type.finals) {
    found.push_back(bound_callee(binding, binding.procedure, false, false));
  }
  for (const Symbol* component : type.components) {
    if (component->derived != nullptr && !component->pointer) {
      add_finals(*component->derived, seen, found);
    }
  }
}

}  // namespace

Derived& declare_type(const Node& statement, Scope& scope) {
  Symbol& symbol = declare(scope, statement[1]);
  if (symbol.defines != nullptr || symbol.dummy >= 0 || symbol.result) {
    invalid(statement[1], fmt::format("'{}' is already declared", symbol.name));
  }
  const auto type = std::make_shared<Derived>();
  type->name = scope.path + symbol.name;
  symbol.defines = type;
  symbol.role = Symbol::Role::procedure;  // Its constructor, which an interface may extend.
  return *type;
}

void define_type(Derived& type, const syntax::Item& definition, Scope& scope,
                 const ComponentReader& read) {
  const Node& head = definition.node;
  for (const Node& attribute : head[0].children) {
    if (attribute[0].text == "extends" && attribute[1].children.size() == 1) {
      inherit(type, attribute[1][0], scope);
    }
  }
  std::string lineage = std::exchange(type.lineage, {}) + type.name + '/';
  if (head[2].present()) {
    type.refusal =
        diagnose(Fault::unsupported, position(head), "a type with parameters is not supported");
  }
  for (const syntax::Item& item : definition.body) {
    if (item.node.is(Tag::binding)) read_bindings(type, item.node, scope);
    if (item.node.is(Tag::declaration) && !head[2].present()) {
      read_components(type, item.node, scope, read);
    }
  }
  type.lineage = std::move(lineage);
  for (const auto& [name, specifics] : type.generics) {
    if (name.ends_with(')')) scope.operator_types.insert(&type);
  }
}

const Derived* named_type(const Node& name, const Scope& scope) {
  const Symbol* symbol = name.is(Tag::name) ? lookup(scope, name.text) : nullptr;
  return symbol != nullptr && symbol->derived == nullptr ? symbol->defines.get() : nullptr;
}

void set_derived_type(Symbol& symbol, const Node& type) {
  symbol.polymorphic = type[0].text == "class";
  if (type.children.size() < 2 || type[1].children.size() != 1 || !type[1][0].is(Tag::name) ||
      is_among(type[1][0].text, "integer real complex logical character")) {
    unsupported(type, fmt::format("the type '{}' is not supported", snippet(type).text));
  }
  const Derived* derived = named_type(type[1][0], *symbol.scope);
  if (derived == nullptr) {
    symbol.defines = opaque_type(type[1][0], *symbol.scope);
    derived = symbol.defines.get();
  }
  if (derived->refusal) throw Error(*derived->refusal);
  symbol.derived = derived;
  symbol.type = default_logical;
}

void set_start(Symbol& symbol, const Node& value, bool constant) {
  if (value.is(Tag::list)) unsupported(value, "DATA for a structure is not supported");
  if (constant) symbol.role = Symbol::Role::constant;
  if (symbol.derived->opaque) {
    if (constant) throw Error(*symbol.derived->opaque);
    return;
  }
  Term start = analyse_any(value, *symbol.scope);
  if (start.derived == nullptr || start.symbol == &symbol) {
    invalid(value, "expected a constant of this derived type");
  }
  symbol.start = std::make_shared<const Term>(std::move(start));
  if (!constant) return;
  symbol.role = Symbol::Role::variable;  // `constant_shape` takes a constant's from its value.
  const std::optional<Array> shape = constant_shape(symbol);
  if (!shape) unsupported(value, "an implied shape for an array of structures is not supported");
  symbol.value = *shape;
  symbol.role = Symbol::Role::constant;
}

void describe_object(const Symbol& symbol, Dummy& dummy) {
  if (symbol.derived != nullptr || symbol.polymorphic) {
    dummy.lineage = symbol.derived != nullptr ? symbol.derived->lineage : "";
    dummy.type.reset();
  }
  dummy.polymorphic = symbol.polymorphic;
  dummy.pointer = symbol.pointer;
  dummy.target = symbol.target;
  dummy.assumed_shape = !symbol.allocatable && !symbol.bounds.empty() && symbol.bounds[0].colon;
}

const Symbol* find_component(const Derived& type, std::string_view name) {
  if (type.opaque) return nullptr;
  const auto found = std::ranges::find(type.components, name, &Symbol::name);
  return found == type.components.end() ? nullptr : *found;
}

const Derived* find_ancestor(const Derived& type, std::string_view name) {
  const Derived* ancestor = type.parent;
  while (ancestor != nullptr && ancestor->name.substr(ancestor->name.rfind('.') + 1) != name) {
    ancestor = ancestor->parent;
  }
  return ancestor;
}

Callee bound_callee(const Binding& binding, std::string name, bool polymorphic, bool function) {
  const Symbol* symbol = lookup(*binding.scope, binding.procedure);
  const bool known = symbol != nullptr && symbol->procedure != nullptr;
  if (known && !binding.pointer && !(polymorphic && binding.overridable)) {
    return callee_of(*symbol, function);
  }
  return {.name = std::move(name),
          .declared = known ? symbol->procedure : nullptr,
          .function = function,
          .unseen_interface = !known};
}

std::vector<const Binding*> bindings_named(const Derived& type, std::string_view name) {
  std::vector<const Binding*> found;
  const auto add = [&](std::string_view specific) {
    const auto binding = type.bindings.find(specific);
    if (binding != type.bindings.end()) found.push_back(&binding->second);
  };
  add(name);
  if (const auto generic = type.generics.find(name); generic != type.generics.end()) {
    std::ranges::for_each(generic->second, add);
  }
  return found;
}

std::vector<Callee> final_procedures(const Derived& type) {
  std::set<const Derived*> seen;
  std::vector<Callee> found;
  add_finals(type, seen, found);
  return found;
}

void add_operator_types(const Scope& scope, std::set<const Derived*>& types) {
  for (const Scope* around = &scope; around != nullptr; around = around->parent) {
    types.insert(around->operator_types.begin(), around->operator_types.end());
  }
}

std::string operator_name(std::string_view spelling) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 6> synonyms{{{".eq.", "=="},
                                                                                   {".ne.", "/="},
                                                                                   {".lt.", "<"},
                                                                                   {".le.", "<="},
                                                                                   {".gt.", ">"},
                                                                                   {".ge.", ">="}}};
  for (const auto& [old, symbolic] : synonyms) {
    if (spelling == old) spelling = symbolic;
  }
  return fmt::format("operator({})", spelling);
}

std::string generic_name(const Node& specification) {
  constexpr std::string_view front = "operator(";
  std::string text = squeezed(specification);
  if (!text.starts_with(front)) return text;
  return operator_name(std::string_view(text).substr(front.size(), text.size() - front.size() - 1));
}

}  // namespace pmsc::parser::names
