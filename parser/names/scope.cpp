#include "parser/names/scope.hpp"

#include <fmt/format.h>

#include "parser/names/builtin.hpp"
#include "parser/names/intrinsics.hpp"

namespace pmsc::parser::names {
namespace {

const std::optional<Type>& implicit_rule(const Scope& scope, std::string_view name) {
  static const std::optional<Type> none;
  return name[0] == '_' ? none : scope.implicit.at(static_cast<std::size_t>(name[0] - 'a'));
}

/// A type declaration alone does not take the name of an intrinsic away from it.
bool leaves_intrinsic(const Symbol* symbol) {
  return symbol == nullptr || symbol->role == Symbol::Role::intrinsic ||
         (symbol->role == Symbol::Role::variable && symbol->dummy < 0 && !symbol->result &&
          !symbol->refusal);
}

}  // namespace

void nest(Scope& inner, const Scope& outer) {
  inner.parent = &outer;
  inner.path = outer.path;
  inner.implicit = outer.implicit;
  inner.missing_module = outer.missing_module;
}

const Symbol* lookup(const Scope& scope, std::string_view name) {
  for (const Scope* around = &scope; around != nullptr; around = around->parent) {
    const auto found = around->visible.find(name);
    if (found != around->visible.end()) return found->second;
  }
  return nullptr;
}

Symbol& declare(Scope& scope, const Node& name) {
  const Symbol*& entry = scope.visible[std::string(name.text)];
  if (entry == nullptr) {
    entry = &scope.symbols.emplace_back(Symbol{std::string(name.text), position(name), &scope});
  }
  if (entry->scope != &scope) {
    invalid(name, fmt::format("'{}' comes from a module, and cannot be declared again", name.text));
  }
  return const_cast<Symbol&>(*entry);  // It is an element of `scope.symbols`.
}

const Scope& unit_scope(const Scope& scope) {
  const Scope* around = &scope;
  while (around->unit == nullptr && around->parent != nullptr) around = around->parent;
  return *around;
}

bool is_within(const Scope& inner, const Scope& outer) {
  const Scope* around = &inner;
  const Scope* const wanted = &unit_scope(outer);
  while (around != nullptr && around != wanted) {
    around = around->unit != nullptr && around->procedure == nullptr ? nullptr : around->parent;
  }
  return around != nullptr;
}

std::optional<Type> known_type(const Symbol& symbol) {
  if (symbol.type || symbol.refusal) return symbol.type;
  return implicit_rule(*symbol.scope, symbol.name);
}

Type implicit_type(const Scope& scope, std::string_view name, Position where) {
  if (const std::optional<Type>& type = implicit_rule(scope, name)) return *type;
  if (scope.missing_module) throw Error(*scope.missing_module);
  throw Error(Fault::invalid, where, fmt::format("'{}' has no type", name),
              "Declare it: IMPLICIT NONE is in force.");
}

Type type_of(const Symbol& symbol, Position where) {
  if (symbol.refusal) throw Error(*symbol.refusal);
  return symbol.type ? *symbol.type : implicit_type(*symbol.scope, symbol.name, where);
}

bool is_saved(const Symbol& symbol) {
  return symbol.saved ||
         (symbol.scope->saves_all && symbol.dummy < 0 && !symbol.result && !symbol.automatic);
}

Identity identity_of(const Symbol& symbol) {
  if (symbol.common) return *symbol.common;
  // A saved variable outlives its routine, so its name must not begin like those of the locals.
  return {(is_saved(symbol) ? "saved " : "") + symbol.scope->path + symbol.name, 0, 1,
          symbol.aliases};
}

Applied meaning_of(const Scope& scope, const Node& apply) {
  if (!apply[0].is(Tag::name)) return Applied::substring;
  const Symbol* symbol = lookup(scope, apply[0].text);
  if (symbol != nullptr && symbol->role == Symbol::Role::statement_function) {
    return Applied::statement_function;
  }
  if (symbol != nullptr && symbol->role != Symbol::Role::procedure) {
    if (!symbol->bounds.empty() || (symbol->associated && !symbol->type)) return Applied::array;
    const std::optional<Type> type = known_type(*symbol);
    if (type && type->category == Category::character && apply[1].children.size() == 1 &&
        apply[1][0].is(Tag::range)) {
      return Applied::substring;
    }
  }
  const bool intrinsic = leaves_intrinsic(symbol) &&
                         is_intrinsic_function(symbol != nullptr ? symbol->name : apply[0].text);
  return intrinsic ? Applied::intrinsic : Applied::function;
}

Callee callee_of(const Symbol& symbol, bool function) {
  return {.name = symbol.name,
          .declared = symbol.procedure,
          .external = !symbol.defined && symbol.dummy < 0 && !symbol.refusal && !symbol.pointer,
          .function = function,
          .defined = symbol.defined,
          .unseen_interface = symbol.refusal || symbol.of_library};
}

Callee callee_of(const Scope& scope, const Node& name, bool function) {
  const Symbol* symbol = lookup(scope, name.text);
  if (symbol != nullptr && (function || !leaves_intrinsic(symbol))) {
    return callee_of(*symbol, function);
  }
  const Procedure* intrinsic = function ? nullptr : intrinsic_subroutine(name.text);
  return {.name = std::string(name.text),
          .declared = intrinsic,
          .external = intrinsic == nullptr,
          .function = function,
          .defined = intrinsic != nullptr,
          .unseen_interface = scope.missing_module.has_value()};
}

}  // namespace pmsc::parser::names
