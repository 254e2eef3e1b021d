// USE statements.

#include <fmt/format.h>

#include <set>

#include "parser/names/builtin.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

bool exports(const Scope& module, std::string_view name) {
  const auto stated = module.exported.find(name);
  return stated != module.exported.end() ? stated->second : module.exported_by_default;
}

/// A name that two modules give is generic if it is so in both, and otherwise must not be used.
void make_visible(Scope& scope, const std::string& name, const Symbol& symbol, const Node& where) {
  const auto [entry, fresh] = scope.visible.emplace(name, &symbol);
  const Symbol& earlier = *entry->second;
  if (fresh || &earlier == &symbol || earlier.scope == &scope) return;
  Symbol& merged = scope.symbols.emplace_back(Symbol{name, position(where), &scope});
  entry->second = &merged;
  if (earlier.specifics.empty() || symbol.specifics.empty()) {
    refuse(merged, where, "has different meanings in two modules");
    return;
  }
  merged.role = Symbol::Role::procedure;
  merged.specifics = earlier.specifics;
  merged.specifics.insert(merged.specifics.end(), symbol.specifics.begin(), symbol.specifics.end());
}

void use_name(const Node& rename, const Scope* module, const Node& module_name, Scope& scope) {
  if (!rename[0].is(Tag::name)) return;
  const Node& remote = rename[1].present() ? rename[1] : rename[0];
  const Symbol* symbol = module != nullptr ? lookup(*module, remote.text) : nullptr;
  if (symbol != nullptr && exports(*module, remote.text)) {
    make_visible(scope, std::string(rename[0].text), *symbol, rename);
  } else if (module == nullptr || module->missing_module) {
    declare(scope, rename[0]).refusal =
        module == nullptr ? module_not_found(module_name) : module->missing_module;
  } else if (module == intrinsic_module(module_name.text)) {
    refuse(declare(scope, rename[0]), rename,
           fmt::format("of {} is not supported", module_name.text));
  } else {
    invalid(remote,
            fmt::format("the module '{}' has no public name '{}'", module_name.text, remote.text));
  }
}

}  // namespace

Diagnostic module_not_found(const Node& name) {
  return diagnose(
      Fault::unsupported, position(name),
      fmt::format("the module '{}' was not found, and a name from it is needed", name.text),
      "Give the folder of its source with --library.");
}

void use_module(const Node& statement, Scope& scope, const ModuleFinder& find_module) {
  const Scope* module = find_module(statement[0]);
  std::set<std::string_view> renamed;
  for (const Node& rename : statement[2].children) {
    use_name(rename, module, statement[0], scope);
    renamed.insert(rename[1].text);
  }
  if (statement[1].present()) return;
  if (module == nullptr) {
    scope.missing_module = module_not_found(statement[0]);
    return;
  }
  if (module->missing_module && module->exported_by_default)
    scope.missing_module = module->missing_module;
  for (const auto& [name, symbol] : module->visible) {
    if (exports(*module, name) && !renamed.contains(name))
      make_visible(scope, name, *symbol, statement);
  }
}

}  // namespace pmsc::parser::names
