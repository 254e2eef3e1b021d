// Matches the actual arguments of a call with the dummies of its callee.

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include "parser/names/builtin.hpp"
#include "parser/names/intrinsics.hpp"
#include "parser/names/term.hpp"

namespace pmsc::parser::names {
namespace {

Term actual_term(const Node& node, const Scope& scope) {
  if (node.is(Tag::star)) unsupported(node, "alternate returns are not supported");
  const Symbol* symbol = node.is(Tag::name) ? lookup(scope, node.text) : nullptr;
  if (symbol == nullptr ||
      (symbol->role != Symbol::Role::procedure && symbol->role != Symbol::Role::intrinsic)) {
    return analyse(node, scope);
  }
  Term term{Term::Kind::procedure, &node};
  term.callee = std::make_shared<const Callee>(callee_of(scope, node, true));
  return term;
}

/// Gives each operand its dummy, and returns the first for which there is none.
const Term* place_actuals(Term& call, const Node& list, const Procedure* procedure) {
  for (std::size_t i = 0; i < call.operands.size(); ++i) {
    Term& actual = call.operands[i];
    const std::string keyword(list[i].is(Tag::keyword) ? list[i][0].text : "");
    actual.dummy = dummy_index(procedure, i, keyword);
    if (procedure != nullptr &&
        (actual.dummy < 0 || std::cmp_greater_equal(actual.dummy, procedure->dummies.size()))) {
      return &actual;
    }
  }
  return nullptr;
}

const Dummy* missing_dummy(const Term& call, const Procedure& procedure) {
  std::vector<bool> given(procedure.dummies.size());
  for (const Term& actual : call.operands) given[static_cast<std::size_t>(actual.dummy)] = true;
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (!given[i] && !procedure.dummies[i].optional) return &procedure.dummies[i];
  }
  return nullptr;
}

/// Generic resolution tells procedures apart by the types of their results.
bool suits_as_procedure(const Term& actual, const Dummy& dummy) {
  const Procedure* given = actual.callee->declared;
  if (given == nullptr) return true;
  if (dummy.interface == nullptr) return !given->function || given->result == dummy.type;
  return given->function == dummy.interface->function && given->result == dummy.interface->result;
}

bool suits(const Term& actual, const Procedure& specific) {
  const Dummy& dummy = specific.dummies[static_cast<std::size_t>(actual.dummy)];
  if (actual.is(Term::Kind::procedure) != dummy.is_procedure) return false;
  if (dummy.is_procedure) return suits_as_procedure(actual, dummy);
  return dummy.type && actual.is(dummy.type->category) && may_agree(*dummy.type, actual.type) &&
         (specific.elemental || dummy.rank == actual.rank);
}

bool takes_actuals(const Procedure& specific, Term& call, const Node& list) {
  return place_actuals(call, list, &specific) == nullptr &&
         missing_dummy(call, specific) == nullptr &&
         std::ranges::all_of(call.operands,
                             [&](const Term& actual) { return suits(actual, specific); });
}

/// A scope's own specifics come before its host's, and among either an elemental one comes last.
const Symbol& chosen_specific(Term& call, const Node& list, const Symbol& generic) {
  const std::size_t inherited = generic.extends != nullptr ? generic.extends->specifics.size() : 0;
  const auto own = std::span(generic.specifics).first(generic.specifics.size() - inherited);
  for (const bool elemental : {false, true}) {
    const Symbol* chosen = nullptr;
    for (const Symbol* specific : own) {
      const Procedure& procedure = *specific->procedure;
      if (procedure.elemental != elemental || !takes_actuals(procedure, call, list)) continue;
      if (chosen != nullptr && chosen->procedure->path != procedure.path) {
        unsupported(*call.node, fmt::format("pmsc cannot tell whether this calls '{}' or '{}'",
                                            chosen->name, specific->name));
      }
      chosen = specific;
    }
    if (chosen != nullptr) return *chosen;
  }
  if (inherited > 0) return chosen_specific(call, list, *generic.extends);
  unsupported(*call.node, fmt::format("no specific procedure of '{}' that pmsc knows takes these "
                                      "arguments",
                                      generic.name));
}

void check_actuals(Term& call, const Node& list, const Callee& callee) {
  if (const Term* extra = place_actuals(call, list, callee.declared)) {
    invalid(*extra->node, fmt::format("'{}' has no dummy argument for this", callee.name));
  }
  if (callee.declared == nullptr) return;
  if (callee.declared->function != callee.function) {
    invalid(*call.node,
            fmt::format("'{}' is a {}", callee.name, callee.function ? "subroutine" : "function"));
  }
  if (const Dummy* missing = missing_dummy(call, *callee.declared)) {
    invalid(*call.node,
            fmt::format("expected the argument '{}' of '{}'", missing->name, callee.name));
  }
  for (const Term& actual : call.operands) {
    if (!callee.declared->elemental || actual.rank == 0) continue;
    if (call.rank != 0 && call.rank != actual.rank)
      invalid(*actual.node, "this has the wrong rank");
    call.rank = actual.rank;
  }
}

Type result_type(const Callee& callee, const Node& name, const Scope& scope) {
  if (callee.declared != nullptr) {
    if (callee.declared->result) return *callee.declared->result;
    unsupported(name, fmt::format("'{}' returns an array, a pointer or a derived type, which is "
                                  "not supported",
                                  name.text));
  }
  const Symbol* symbol = lookup(scope, name.text);
  const Procedure* builtin = function_with_effects(name.text);
  if (symbol != nullptr && symbol->role == Symbol::Role::intrinsic) return *builtin->result;
  if (symbol != nullptr) return type_of(*symbol, position(name));
  const Procedure* caller = unit_scope(scope).procedure;
  if (builtin != nullptr && caller != nullptr && !caller->neighbours->contains(callee.name)) {
    return *builtin->result;
  }
  return implicit_type(scope, name.text, position(name));
}

/// Rejects `x(i)` for an `x` that can be neither an array nor a function.
void check_callable(const Symbol& symbol, const Node& designator) {
  if (symbol.refusal || symbol.role == Symbol::Role::procedure ||
      symbol.role == Symbol::Role::intrinsic) {
    return;
  }
  if (symbol.role != Symbol::Role::variable || !symbol.bounds.empty() || symbol.result ||
      symbol.intent != Intent::unknown || symbol.used_as_value) {
    invalid(designator, fmt::format("'{}' is not a procedure{}", symbol.name,
                                    symbol.bounds.empty() ? ", and has rank 0" : ""));
  }
}

}  // namespace

Term analyse_call(const Node& designator, const Scope& scope, bool function) {
  static const Node no_arguments;
  const Node& name = designator.is(Tag::apply) ? designator[0] : designator;
  const Node& list = designator.is(Tag::apply) ? designator[1] : no_arguments;
  if (!name.is(Tag::name)) unsupported(name, "type-bound procedures are not supported");
  const Symbol* symbol = lookup(scope, name.text);
  if (symbol != nullptr) check_callable(*symbol, designator);
  if (function && symbol != nullptr && symbol->refusal) throw Error(*symbol->refusal);
  if (function && symbol == nullptr && scope.missing_module) throw Error(*scope.missing_module);
  if (function && symbol != nullptr && symbol->role == Symbol::Role::intrinsic &&
      function_with_effects(name.text) == nullptr) {
    unsupported(name, fmt::format("the intrinsic '{}' is not supported", symbol->name));
  }
  Term call{Term::Kind::call, &designator};
  for (const Node& actual : list.children) {
    const Node& value = actual.is(Tag::keyword) ? actual[1] : actual;
    std::optional<Term> unseen = unseen_actual(value, symbol, scope);
    call.operands.push_back(unseen ? *std::move(unseen) : actual_term(value, scope));
  }
  Callee callee = callee_of(scope, name, function);
  if (symbol != nullptr && !symbol->specifics.empty()) {
    callee = callee_of(chosen_specific(call, list, *symbol), function);
  }
  check_actuals(call, list, callee);
  if (function) call.type = result_type(callee, name, scope);
  call.callee = std::make_shared<const Callee>(std::move(callee));
  return call;
}

}  // namespace pmsc::parser::names
