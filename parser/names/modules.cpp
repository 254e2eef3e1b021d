// USE statements, and what a submodule takes from its ancestors.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "parser/names/builtin.hpp"
#include "parser/names/derived.hpp"
#include "parser/names/libraries.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

/// A module, or why its names are not known.
struct UsedModule {
  const Scope* scope = nullptr;
  std::optional<Diagnostic> absent;
};

UsedModule find_used(const Node& name, const ModuleFinder& find_module) {
  const auto absent = [](Diagnostic reason) {
    reason.absence = true;
    return UsedModule{nullptr, std::move(reason)};
  };
  std::optional<Diagnostic> fault;
  try {
    const Scope* module = find_module(name);
    if (module == nullptr) {
      return absent(diagnose(
          Fault::unsupported, position(name),
          fmt::format("the module '{}' was not found, and a name from it is needed", name.text),
          "Give the folder of its source with --library."));
    }
    if (!module->refusal) return {module};
    fault = module->refusal;
  } catch (const Error& error) {
    if (error.diagnostic().fault != Fault::unsupported) throw;
    fault = error.diagnostic();
  }
  const std::string cause =
      fmt::format("{}:{}:{}: {}", fault->path, fault->line, fault->column, fault->message);
  return absent(diagnose(Fault::unsupported, position(name),
                         fmt::format("the module '{}' cannot be read: {}", name.text, cause),
                         fault->advice));
}

bool exports(const Scope& module, std::string_view name) {
  const auto stated = module.exported.find(name);
  return stated != module.exported.end() ? stated->second : module.exported_by_default;
}

/// Each USE of it makes a symbol of its own, although they all mean one thing.
bool is_stand_in(const Symbol& symbol) {
  return symbol.of_library || (symbol.refusal && symbol.refusal->absence);
}

/// A name that two modules give is generic if it is so in both, and otherwise must not be used.
void make_visible(Scope& scope, const std::string& name, const Symbol& symbol, const Node& where) {
  const auto [entry, fresh] = scope.visible.emplace(name, &symbol);
  const Symbol& earlier = *entry->second;
  const bool are_generic = !earlier.specifics.empty() && !symbol.specifics.empty();
  if (fresh || &earlier == &symbol || is_stand_in(earlier)) return;
  if (earlier.scope == &scope && !are_generic) return;
  if (is_stand_in(symbol)) {
    entry->second = &symbol;
    return;
  }
  Symbol& merged = scope.symbols.emplace_back(Symbol{name, position(where), &scope});
  entry->second = &merged;
  if (!are_generic) {
    refuse(merged, where, "has different meanings in two modules");
    return;
  }
  merged.role = Symbol::Role::procedure;
  merged.defines = earlier.defines != nullptr ? earlier.defines : symbol.defines;
  merged.specifics = earlier.specifics;
  merged.refusal = earlier.refusal ? earlier.refusal : symbol.refusal;
  for (const Symbol* specific : symbol.specifics) {
    if (std::ranges::count(earlier.specifics, specific) == 0) merged.specifics.push_back(specific);
  }
}

/// Describes a name that the module is not known to have.
void describe_unlisted(Symbol& symbol, const Node& remote, const UsedModule& used,
                       const Node& module_name) {
  const Scope* module = used.scope;
  if (module != nullptr && describe_library_name(symbol, remote, *module)) return;
  if (module == nullptr || module->missing_module) {
    symbol.refusal = module == nullptr ? used.absent : module->missing_module;
  } else if (module == intrinsic_module(module_name.text)) {
    refuse(symbol, remote, fmt::format("of {} is not supported", module_name.text));
  } else {
    // If the module is in another file, the build may have another version of it.
    symbol.refusal = diagnose(
        Fault::unsupported, position(remote),
        fmt::format("the module '{}' has no public name '{}'", module_name.text, remote.text));
    if (module->unit->position.file == position(remote).file)
      invalid(remote, symbol.refusal->message);
    symbol.refusal->absence = true;
  }
}

void use_name(const Node& rename, const UsedModule& used, const Node& module_name, Scope& scope) {
  const std::string local = generic_name(rename[0]);
  const Node& remote = rename[1].present() ? rename[1] : rename[0];
  const Symbol* symbol =
      used.scope != nullptr ? lookup(*used.scope, generic_name(remote)) : nullptr;
  if (!remote.is(Tag::name)) {
    if (symbol != nullptr) make_visible(scope, local, *symbol, rename);
    return;
  }
  if (symbol == nullptr || !exports(*used.scope, remote.text)) {
    Symbol& unlisted = scope.symbols.emplace_back(Symbol{local, position(rename), &scope});
    describe_unlisted(unlisted, remote, used, module_name);
    symbol = &unlisted;
  }
  make_visible(scope, local, *symbol, rename);
}

const syntax::Unit* interface_named(const std::string& name, const Scope& host) {
  for (const Scope* around = &host; around != nullptr; around = around->parent) {
    for (const syntax::Item& item : around->unit->body) {
      const auto found = std::ranges::find(item.interfaces, name, &syntax::Unit::name);
      if (found != item.interfaces.end()) return &*found;
    }
  }
  return nullptr;
}

}  // namespace

void use_module(const Node& statement, Scope& scope, const ModuleFinder& find_module) {
  const UsedModule used = find_used(statement[0], find_module);
  const Scope* module = used.scope;
  if (module != nullptr) add_operator_types(*module, scope.operator_types);
  std::set<std::string_view> renamed;
  for (const Node& rename : statement[2].children) {
    use_name(rename, used, statement[0], scope);
    renamed.insert(rename[1].text);
  }
  if (statement[1].present()) return;
  if (module == nullptr) {
    scope.missing_module = used.absent;
    return;
  }
  if (module->missing_module && module->exported_by_default)
    scope.missing_module = module->missing_module;
  for (const auto& [name, symbol] : module->visible) {
    if (exports(*module, name) && !renamed.contains(name))
      make_visible(scope, name, *symbol, statement);
  }
  for (const auto& [name, is_public] : module->exported) {
    if (!module->missing_module || !is_public || module->visible.contains(name)) continue;
    Symbol& handed_on = scope.symbols.emplace_back(Symbol{name, position(statement), &scope});
    handed_on.refusal = module->missing_module;
    make_visible(scope, name, handed_on, statement);
  }
}

void enter_parent(Scope& submodule, const ModuleFinder& find_module) {
  const Node& heading = submodule.unit->heading;
  const std::string_view last = heading[heading[1].present() ? 1 : 0].text;
  const Node name{Tag::name, {heading[0].text.begin(), last.end()}, heading.line, {}};
  const UsedModule parent = find_used(name, find_module);
  submodule.parent = parent.scope;
  submodule.missing_module = parent.scope != nullptr ? parent.scope->missing_module : parent.absent;
}

const syntax::Unit* with_interface(const syntax::Unit& unit, Scope& host) {
  const syntax::Unit* interface =
      unit.heading.is(Tag::module_procedure) ? interface_named(unit.name, host) : nullptr;
  if (interface == nullptr) return nullptr;
  syntax::Unit& whole = host.completed.emplace_back(unit);
  whole.kind = interface->kind;
  whole.heading = interface->heading;
  whole.body.insert(whole.body.begin(), interface->body.begin(), interface->body.end());
  whole.gaps.insert(whole.gaps.begin(), interface->gaps.begin(), interface->gaps.end());
  return &whole;
}

}  // namespace pmsc::parser::names
