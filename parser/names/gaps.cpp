#include "parser/names/gaps.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"

namespace pmsc::parser::names {
namespace {

using syntax::Gap;

/// Those who use a name are refused for its fault, and are not at fault themselves.
Diagnostic as_refusal(Diagnostic reason) {
  if (reason.fault == Fault::invalid) reason.fault = Fault::unsupported;
  return reason;
}

void refuse_names(Scope& scope, const std::vector<std::string>& names, const Diagnostic& reason) {
  for (const std::string& name : names) {
    const Symbol*& entry = scope.visible[name];
    if (entry == nullptr) {
      entry = &scope.symbols.emplace_back(Symbol{name, unit_scope(scope).unit->position, &scope});
    }
    if (entry->scope != &scope || entry->role == Symbol::Role::constant) continue;
    const_cast<Symbol*>(entry)->refusal = as_refusal(reason);  // It is one of `scope.symbols`.
  }
}

/// Its callers must take it to do anything.
void distrust(Procedure& procedure) {
  for (Dummy& dummy : procedure.dummies) {
    dummy.set_first = false;
    dummy.reallocatable = dummy.reallocatable || !dummy.type;
  }
  procedure.direct = {.any_global = {true, true}, .any_host = procedure.internal, .visible = true};
  procedure.direct.dummies.assign(procedure.dummies.size(), {true, true, true, true});
  procedure.halting = {};
}

void refuse_with_contained(Scope& unit, const Diagnostic& reason) {
  if (!unit.refusal) unit.refusal = reason;
  if (unit.procedure != nullptr) distrust(*unit.procedure);
  for (const auto& inner : unit.contained) refuse_with_contained(*inner, as_refusal(reason));
}

/// A name that is assigned to is a variable, whatever macros there are.
void declare_targets(const std::vector<syntax::Item>& items, Scope& scope) {
  check_budget();
  for (const syntax::Item& item : items) {
    const Node& node = item.node.is(Tag::if_statement) ? item.node[1] : item.node;
    const Node& setter = node.is(Tag::do_loop) ? node[2] : node;
    const bool sets = setter.is(Tag::assignment) || setter.is(Tag::do_range);
    if (sets && setter[0].is(Tag::name) && lookup(scope, setter[0].text) == nullptr) {
      declare(scope, setter[0]);
    }
    if (node.is(Tag::block)) continue;
    declare_targets(item.body, scope);
    for (const syntax::Arm& arm : item.arms) declare_targets(arm.body, scope);
  }
}

/// Is a header before the unit the only reason to doubt the names that it does not declare?
bool doubts_only_macros(const Scope& unit) {
  const std::optional<Diagnostic>& doubt = unit.missing_module;
  return doubt && std::ranges::any_of(unit.unit->gaps, [&](const Gap& gap) {
           return gap.kind == Gap::Kind::header && gap.reason.message == doubt->message &&
                  gap.reason.line == doubt->line;
         });
}

}  // namespace

void open_gaps(Scope& unit) {
  for (const Gap& gap : unit.unit->gaps) {
    if (gap.kind == Gap::Kind::declaration) continue;
    if (gap.kind == Gap::Kind::name) {
      refuse_names(unit, gap.names, gap.reason);
      continue;
    }
    if (gap.kind != Gap::Kind::header || !unit.missing_module) {
      unit.missing_module = as_refusal(gap.reason);
    }
    if (gap.kind > Gap::Kind::header) unit.implicit.fill(std::nullopt);
    const bool fatal = gap.kind == Gap::Kind::statement || gap.kind == Gap::Kind::include;
    if (fatal && unit.procedure != nullptr && !unit.refusal) unit.refusal = gap.reason;
  }
}

void close_gaps(Scope& unit) {
  for (const Gap& gap : unit.unit->gaps) {
    if (gap.kind <= Gap::Kind::declaration) refuse_names(unit, gap.names, gap.reason);
  }
  if (doubts_only_macros(unit)) declare_targets(unit.unit->body, unit);
}

void finish_gaps(Scope& unit) {
  if (unit.procedure == nullptr) {
    if (doubts_only_macros(unit)) unit.missing_module.reset();  // No USE hands macros on.
    return;
  }
  if (unit.refusal) distrust(*unit.procedure);
  for (const Gap& gap : unit.unit->gaps) {
    if (gap.kind == Gap::Kind::include) refuse_with_contained(unit, gap.reason);
  }
}

Diagnostic reason_for(const Error& error, const Scope& scope) {
  check_budget_now();
  if (error.diagnostic().line == 0) throw error;
  if (scope.missing_module) return syntax::excused(error.diagnostic(), *scope.missing_module);
  // A name from a missing module may be an operator too, or extend an intrinsic.
  for (const Symbol& symbol : scope.symbols) {
    if (symbol.refusal && symbol.refusal->absence)
      return syntax::excused(error.diagnostic(), *symbol.refusal);
  }
  return error.diagnostic();
}

void read_tolerantly(const Node& statement, Scope& scope, Surroundings& around,
                     const std::function<void()>& work) {
  if (unit_scope(scope).procedure != nullptr) return work();
  try {
    work();
  } catch (const Error& error) {
    const Diagnostic reason = reason_for(error, scope);
    if (!around.fault && reason.fault == Fault::invalid) around.fault = reason;
    if (statement.is(Tag::implicit)) scope.implicit.fill(std::nullopt);
    if (!statement.is(Tag::declaration)) scope.missing_module = as_refusal(reason);
    refuse_names(scope, syntax::names_declared_by(*statement.line), reason);
  }
}

void abandon(Scope& unit, const Error& error, Surroundings& around) {
  const Diagnostic reason = reason_for(error, unit);
  if (!around.fault && reason.fault == Fault::invalid) around.fault = reason;
  refuse_with_contained(unit, reason);
}

}  // namespace pmsc::parser::names
