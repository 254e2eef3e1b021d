#include "parser/names/program.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/builtin.hpp"
#include "parser/names/constants.hpp"
#include "parser/names/derived.hpp"
#include "parser/names/gaps.hpp"
#include "parser/names/libraries.hpp"
#include "parser/names/term.hpp"

namespace pmsc::parser::names {
namespace {

using syntax::Unit;

bool is_procedure(const Unit& unit) { return unit.heading.is(Tag::procedure); }

bool has_prefix(const Unit& unit, std::string_view word) {
  const auto& prefixes = unit.heading[0].children;
  return std::any_of(prefixes.begin(), prefixes.end(),
                     [&](const Node& p) { return p.text == word; });
}

const Node& result_name(const Unit& unit) {
  return unit.heading[4].present() ? unit.heading[4] : unit.heading[2];
}

void declare_procedure(Scope& scope, const Node& name, const Procedure& procedure) {
  Symbol& symbol = declare(scope, name);
  symbol.role = Symbol::Role::procedure;
  symbol.procedure = &procedure;
  symbol.defined = symbol.dummy < 0;
}

/// The name that C knows a procedure by; empty without BIND(C).
std::string binding_of(const Unit& unit) {
  const std::string heading = squeezed(unit.heading);
  const std::size_t clause = std::min(heading.rfind("bind(c)"), heading.rfind("bind(c,name="));
  if (clause == std::string::npos) return {};
  if (heading[clause + std::string_view("bind(c").size()] == ')') return unit.name;
  const std::size_t first = heading.find('=', clause) + 1;
  std::string label = heading.substr(first, heading.find(')', first) - first);
  std::erase_if(label, [](char c) { return c == '"' || c == '\''; });
  return label;
}

void declare_heading(Scope& scope) {
  const Unit& unit = *scope.unit;
  int place = 0;
  for (const Node& dummy : unit.heading[3].children) {
    if (dummy.is(Tag::name)) {
      Symbol& symbol = declare(scope, dummy);
      if (symbol.dummy >= 0) invalid(dummy, fmt::format("'{}' is an argument twice", dummy.text));
      symbol.dummy = place;
    }
    ++place;
  }
  const bool function = unit.kind == Unit::Kind::function;
  if (function) declare(scope, result_name(unit)).result = true;
  if ((!function || unit.heading[4].present()) && scope.parent == nullptr) {
    declare_procedure(scope, unit.heading[2], *scope.procedure);
  }
}

/// Copies into the unit's `Procedure` what its declarations say of its arguments and result.
void describe_interface(Scope& scope) {
  const Unit& unit = *scope.unit;
  Procedure& procedure = *scope.procedure;
  for (std::size_t i = 0; i < procedure.dummies.size(); ++i) {
    if (!unit.heading[3][i].is(Tag::name)) continue;
    const Symbol& symbol = *lookup(scope, unit.heading[3][i].text);
    const std::optional<Type> type = known_type(symbol);
    procedure.dummies[i] = {.name = symbol.name,
                            .type = type,
                            .rank = static_cast<int>(symbol.bounds.size()),
                            .intent = symbol.intent,
                            .by_value = symbol.by_value,
                            .optional = symbol.optional,
                            .reallocatable = symbol.allocatable,
                            .assumed_length = type && type->length < 0 && symbol.length == nullptr,
                            .is_procedure = symbol.role == Symbol::Role::procedure,
                            .interface = symbol.procedure};
    describe_object(symbol, procedure.dummies[i]);
  }
  if (unit.kind != Unit::Kind::function) return;
  Symbol& result = declare(scope, result_name(unit));
  for (const Node& prefix : unit.heading[0].children) {
    if (prefix.is(Tag::type)) or_refuse(result, [&] { set_type(result, prefix); });
  }
  procedure.result_variable = &result;
  if (result.derived == nullptr && !result.refusal) procedure.result = known_type(result);
}

void read_all_data(const std::vector<syntax::Item>& items, Scope& scope, Scope& unit) {
  check_budget();
  for (const syntax::Item& item : items) {
    if (item.node.is(Tag::data)) {
      for (const Node& set : item.node.children) read_data(set[0].children, set[1], scope);
    }
    if (item.node.is(Tag::type_definition)) continue;
    read_all_data(item.body, item.node.is(Tag::block) ? *unit.blocks.at(&item) : scope, unit);
    for (const syntax::Arm& arm : item.arms) read_all_data(arm.body, scope, unit);
  }
}

/// What a USE or a submodule finds it by; empty if it is neither a module nor a submodule.
std::string module_key(const Unit& unit) {
  if (unit.heading.is(Tag::submodule)) return fmt::format("{}:{}", unit.name, unit.heading[2].text);
  return unit.heading.is(Tag::module) ? unit.name : "";
}

/// A bare SAVE saves an array whose bounds are constants, but these are not known to be.
void refuse_doubtful_saves(Scope& scope) {
  for (Symbol& symbol : scope.symbols) {
    if (!symbol.automatic || scope.procedure == nullptr || symbol.dummy >= 0) continue;
    or_refuse(symbol, [&] { require_known_shape(symbol); });
  }
}

void open_contained(Scope& scope, Surroundings& around) {
  for (const Unit& written : scope.unit->contained) {
    const Unit* completed = with_interface(written, scope);
    const Unit& inner = completed == nullptr ? written : *completed;
    Scope& opened = *scope.contained.emplace_back(open_unit(inner, &scope, around));
    opened.procedure->has_body = true;
    if (!is_procedure(inner)) {
      opened.refusal = scope.missing_module.value_or(
          diagnose(Fault::unsupported, inner.position,
                   fmt::format("the interface of '{}' was not found", inner.name)));
      continue;
    }
    declare_procedure(scope, inner.heading[2], *opened.procedure);
    if (has_prefix(inner, "module"))
      around.procedures.externals.emplace(inner.name, opened.procedure);
  }
}

/// All but the units that it contains.
void read_unit(Scope& scope, Surroundings& around, bool has_body) {
  const Unit& unit = *scope.unit;
  for (char letter = 'a'; letter <= 'z'; ++letter) {
    scope.implicit.at(static_cast<std::size_t>(letter - 'a')) =
        letter >= 'i' && letter <= 'n' ? default_integer : default_real;
  }
  if (scope.parent != nullptr) {
    if (has_body) scope.implicit = scope.parent->implicit;
    scope.missing_module = scope.parent->missing_module;
  }
  if (has_body && scope.procedure != nullptr) scope.procedure->has_body = true;
  if (unit.heading.is(Tag::submodule)) enter_parent(scope, around.find_module);
  if (is_procedure(unit)) declare_heading(scope);
  open_gaps(scope);
  open_contained(scope, around);
  read_declarations(unit.body, scope, around);
  close_gaps(scope);
  refuse_doubtful_saves(scope);
  if (is_procedure(unit)) describe_interface(scope);
  if (!has_body) return;
  with_equivalences(scope, [&] {
    scan_statements(scope, around);
    read_all_data(unit.body, scope, scope);
  });
}

/// Resolves the outermost units of a file, each module before those that use it.
class UnitOrder {
 public:
  UnitOrder(const std::vector<std::unique_ptr<Scope>>& units, Surroundings& around)
      : around_(around) {
    for (const auto& scope : units) {
      modules_.emplace(module_key(*scope->unit), scope.get());
    }
  }

  void resolve(Scope& scope) {
    if (!finished_.emplace(&scope, false).second) return;
    resolve_unit(scope, around_, true);
    finished_[&scope] = true;
  }

  const Scope* module(const Node& name) {
    const auto found = modules_.find(squeezed(name));
    if (found == modules_.end()) return nullptr;
    resolve(*found->second);
    if (!finished_[found->second])
      invalid(name, fmt::format("the module '{}' uses itself", name.text));
    return found->second;
  }

 private:
  Surroundings& around_;
  std::map<std::string, Scope*> modules_;
  std::map<const Scope*, bool> finished_;
};

}  // namespace

Program::Program(std::unique_ptr<const syntax::ParsedFile> file, const ModuleFinder& find_elsewhere)
    : file_(std::move(file)), sources_(file_->sources), missing_(file_->missing) {
  Surroundings around{*procedures_, {}, file_->fault};
  for (const Unit& unit : file_->units) {
    units_.push_back(open_unit(unit, nullptr, around));
    units_.back()->sources = &file_->sources;
  }
  UnitOrder order(units_, around);
  around.find_module = [&](const Node& name) {
    const Scope* found = order.module(name);
    if (found == nullptr) found = intrinsic_module(name.text);
    if (found == nullptr) found = find_elsewhere(name);
    if (found == nullptr) found = library_module(name.text);
    if (found == nullptr) {
      const Position where = position(name);
      missing_.push_back(
          {"module " + squeezed(name), "--library DIR", where.file->path, where.line});
    }
    return found;
  };
  for (const auto& scope : units_) {
    order.resolve(*scope);
    // The declarations of a MODULE PROCEDURE stand in the file of an ancestor.
    for (const Scope* above = scope->parent; above != nullptr; above = above->parent) {
      if (above->sources == &file_->sources) continue;
      sources_.insert(sources_.end(), above->sources->begin(), above->sources->end());
    }
  }
  fault_ = std::move(around.fault);
}

const Scope* Program::module(std::string_view name) const {
  for (const auto& scope : units_) {
    if (module_key(*scope->unit) == name) return scope.get();
  }
  return nullptr;
}

std::unique_ptr<Scope> open_unit(const Unit& unit, const Scope* host, Surroundings& around) {
  auto scope = std::make_unique<Scope>();
  scope->unit = &unit;
  scope->parent = host;
  scope->path = (host != nullptr ? host->path : "") + unit.name + '.';
  if (unit.heading.is(Tag::submodule)) scope->path += squeezed(unit.heading[2]) + '.';
  if (unit.kind == Unit::Kind::module) return scope;
  Procedure& procedure = around.procedures.all.emplace_back(Procedure{unit.name, scope->path});
  procedure.neighbours = &around.procedures.externals;
  scope->procedure = &procedure;
  if (!is_procedure(unit)) return scope;
  procedure.function = unit.kind == Unit::Kind::function;
  procedure.elemental = has_prefix(unit, "elemental");
  procedure.pure = has_prefix(unit, "pure") || (procedure.elemental && !has_prefix(unit, "impure"));
  procedure.recursive = has_prefix(unit, "recursive");
  procedure.binding = binding_of(unit);
  if (host != nullptr && has_prefix(unit, "module")) {
    procedure.binding = std::string(separate_binding) + unit_scope(*host).unit->name;
  }
  procedure.internal = host != nullptr && host->procedure != nullptr;
  if (host == nullptr) around.procedures.externals.emplace(unit.name, &procedure);
  procedure.dummies.resize(unit.heading[3].children.size());
  procedure.direct.dummies.resize(procedure.dummies.size());
  return scope;
}

void resolve_unit(Scope& scope, Surroundings& around, bool has_body) {
  check_budget();
  try {
    read_unit(scope, around, has_body);
  } catch (const Error& error) {
    return abandon(scope, error, around);
  }
  for (const auto& inner : scope.contained) resolve_unit(*inner, around, true);
  finish_gaps(scope);
}

void or_refuse(Symbol& symbol, const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    if (!is_refusal(error.diagnostic())) throw;
    if (!symbol.refusal) symbol.refusal = error.diagnostic();
  }
}

void refuse(Symbol& symbol, const Node& where, const std::string& reason) {
  if (symbol.refusal) return;
  symbol.refusal =
      diagnose(Fault::unsupported, position(where), fmt::format("'{}' {}", symbol.name, reason));
}

}  // namespace pmsc::parser::names
