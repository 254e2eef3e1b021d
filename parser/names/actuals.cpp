// Matches the actual arguments of a call with the dummies of its callee.

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include "parser/names/builtin.hpp"
#include "parser/names/derived.hpp"
#include "parser/names/intrinsics.hpp"
#include "parser/names/term.hpp"

namespace pmsc::parser::names {
namespace {

Term actual_term(const Node& node, const Scope& scope) {
  if (node.is(Tag::star)) unsupported(node, "alternate returns are not supported");
  const Symbol* symbol = node.is(Tag::name) ? lookup(scope, node.text) : nullptr;
  if (symbol == nullptr ||
      (symbol->role != Symbol::Role::procedure && symbol->role != Symbol::Role::intrinsic)) {
    return analyse_any(node, scope);
  }
  Term term{Term::Kind::procedure, &node};
  term.callee = std::make_shared<const Callee>(callee_of(scope, node, true));
  return term;
}

/// A call whose procedure is not chosen yet.
struct Invocation {
  Term call;
  std::vector<std::string> keywords;  ///< For each operand; empty if it goes by its place.
};

Invocation invocation_of(const Node& designator, const Scope& scope) {
  Invocation invocation{{Term::Kind::call, &designator}};
  if (!designator.is(Tag::apply)) return invocation;
  for (const Node& actual : designator[1].children) {
    const bool named = actual.is(Tag::keyword);
    const Node& value = named ? actual[1] : actual;
    std::optional<Term> unseen;
    if (designator[0].is(Tag::name))
      unseen = unseen_actual(value, lookup(scope, designator[0].text), scope);
    invocation.call.operands.push_back(unseen ? *std::move(unseen) : actual_term(value, scope));
    invocation.keywords.emplace_back(named ? actual[0].text : "");
  }
  return invocation;
}

/// Gives each operand its dummy, and returns the first for which there is none.
const Term* place_actuals(Invocation& invocation, const Procedure* procedure) {
  for (std::size_t i = 0; i < invocation.keywords.size(); ++i) {
    Term& actual = invocation.call.operands[i];
    actual.dummy = dummy_index(procedure, i, invocation.keywords[i]);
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

bool suits_in_type(const Term& actual, const Dummy& dummy) {
  if (dummy.lineage && dummy.lineage->empty()) return true;
  if (actual.derived == nullptr) {
    return dummy.type && actual.is(dummy.type->category) && may_agree(*dummy.type, actual.type);
  }
  return dummy.lineage && (dummy.polymorphic ? actual.derived->lineage.starts_with(*dummy.lineage)
                                             : actual.derived->lineage == *dummy.lineage);
}

bool suits(const Term& actual, const Procedure& specific) {
  const Dummy& dummy = specific.dummies[static_cast<std::size_t>(actual.dummy)];
  if (actual.is(Term::Kind::procedure) != dummy.is_procedure) return false;
  if (dummy.is_procedure) return suits_as_procedure(actual, dummy);
  return suits_in_type(actual, dummy) && (specific.elemental || dummy.rank == actual.rank);
}

bool takes_actuals(const Procedure& specific, Invocation& invocation) {
  return place_actuals(invocation, &specific) == nullptr &&
         missing_dummy(invocation.call, specific) == nullptr &&
         std::ranges::all_of(invocation.call.operands,
                             [&](const Term& actual) { return suits(actual, specific); });
}

/// The place of the one candidate that `takes` the arguments. An elemental one comes last.
template <class Takes>
std::optional<std::size_t> chosen_among(const std::vector<Callee>& candidates, const Node& where,
                                        const Takes& takes) {
  for (const bool elemental : {false, true}) {
    std::optional<std::size_t> chosen;
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      const Procedure* procedure = candidates[i].declared;
      if (procedure == nullptr || procedure->elemental != elemental || !takes(i)) continue;
      if (chosen && candidates[*chosen].declared->path != procedure->path) {
        unsupported(where, fmt::format("pmsc cannot tell whether this calls '{}' or '{}'",
                                       candidates[*chosen].name, candidates[i].name));
      }
      chosen = i;
    }
    if (chosen) return chosen;
  }
  return std::nullopt;
}

/// A scope's own specifics come before its host's.
std::optional<Callee> chosen_specific(Invocation& invocation, const Symbol& generic,
                                      bool function) {
  const std::size_t inherited = generic.extends != nullptr ? generic.extends->specifics.size() : 0;
  std::vector<Callee> own;
  for (const Symbol* specific :
       std::span(generic.specifics).first(generic.specifics.size() - inherited)) {
    own.push_back(callee_of(*specific, function));
  }
  const auto takes = [&](std::size_t i) { return takes_actuals(*own[i].declared, invocation); };
  if (const auto chosen = chosen_among(own, *invocation.call.node, takes)) return own[*chosen];
  return inherited > 0 ? chosen_specific(invocation, *generic.extends, function) : std::nullopt;
}

[[noreturn]] void refuse_generic(const Node& where, std::string_view name) {
  unsupported(
      where,
      fmt::format("no specific procedure of '{}' that pmsc knows takes these arguments", name));
}

void check_actuals(Invocation& invocation, const Callee& callee) {
  Term& call = invocation.call;
  if (const Term* extra = place_actuals(invocation, callee.declared)) {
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

void type_by_interface(Term& call, const Callee& callee) {
  const Symbol* result = callee.declared->result_variable;
  if (result == nullptr) {
    if (!callee.declared->result) {
      unsupported(*call.node, fmt::format("the result of '{}' is not known here", callee.name));
    }
    call.type = *callee.declared->result;
    return;
  }
  call.type = type_of(*result, position(*call.node));
  if (result->pointer || result->role == Symbol::Role::procedure) {
    unsupported(*call.node,
                fmt::format("'{}' returns a pointer, which is not supported", callee.name));
  }
  call.derived = result->derived;
  call.polymorphic = result->polymorphic;
  if (!callee.declared->elemental) call.rank = static_cast<int>(result->bounds.size());
}

Term completed(Invocation invocation, Callee callee) {
  check_actuals(invocation, callee);
  if (callee.function && callee.declared != nullptr) type_by_interface(invocation.call, callee);
  invocation.call.callee = std::make_shared<const Callee>(std::move(callee));
  return std::move(invocation.call);
}

/// Puts the object among the arguments, where the binding wants it.
Invocation with_object(Invocation invocation, const Term& object, const Binding& binding,
                       const Procedure* procedure) {
  if (!binding.passes_object) return invocation;
  const auto by_place = std::ranges::count(invocation.keywords, "");
  const int dummy = std::max(dummy_index(procedure, 0, binding.passed_as), 0);
  const std::ptrdiff_t place = std::min<std::ptrdiff_t>(dummy, by_place);
  invocation.call.operands.insert(invocation.call.operands.begin() + place, object);
  invocation.keywords.insert(invocation.keywords.begin() + place, binding.passed_as);
  return invocation;
}

std::vector<Callee> bound_callees(const std::vector<const Binding*>& bindings, const Term& object,
                                  std::string_view name, bool function) {
  std::vector<Callee> callees;
  for (const Binding* binding : bindings) {
    callees.push_back(bound_callee(*binding, fmt::format("{}%{}", squeezed(*object.node), name),
                                   object.polymorphic, function));
  }
  return callees;
}

Term bound_call(const Node& designator, const Node& selection, const Scope& scope, bool function) {
  const Term object = analyse_any(selection[0], scope);
  if (object.derived == nullptr) invalid(selection, "expected a procedure");
  if (object.derived->opaque) throw Error(*object.derived->opaque);
  const std::string_view name = selection[1].text;
  const std::vector<const Binding*> bindings = bindings_named(*object.derived, name);
  if (bindings.empty()) invalid(selection[1], fmt::format("this type has no procedure '{}'", name));
  const std::vector<Callee> callees = bound_callees(bindings, object, name, function);
  const Invocation written = invocation_of(designator, scope);
  const auto passing = [&](std::size_t i) {
    return with_object(written, object, *bindings[i], callees[i].declared);
  };
  std::optional<std::size_t> chosen = 0;
  if (object.derived->generics.contains(name)) {
    chosen = chosen_among(callees, designator, [&](std::size_t i) {
      Invocation trial = passing(i);
      return takes_actuals(*callees[i].declared, trial);
    });
  }
  if (!chosen || (function && callees[*chosen].declared == nullptr))
    refuse_generic(designator, name);
  return completed(passing(*chosen), callees[*chosen]);
}

Type result_type(const Callee& callee, const Node& name, const Scope& scope) {
  const Symbol* symbol = lookup(scope, name.text);
  const Procedure* builtin = function_with_effects(name.text);
  if (symbol != nullptr && symbol->role == Symbol::Role::intrinsic) return *builtin->result;
  if (symbol != nullptr && symbol->derived != nullptr) {
    unsupported(name, fmt::format("'{}' returns a structure, and needs an interface", name.text));
  }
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

/// Throws if what the name stands for cannot be modelled as a function.
void check_function(const Symbol* symbol, const Node& name, const Scope& scope) {
  if (symbol == nullptr) {
    if (scope.missing_module) throw Error(*scope.missing_module);
    return;
  }
  if (symbol->refusal) throw Error(*symbol->refusal);
  if (symbol->role == Symbol::Role::intrinsic && function_with_effects(name.text) == nullptr) {
    unsupported(name, fmt::format("the intrinsic '{}' is not supported", symbol->name));
  }
}

}  // namespace

Term analyse_call(const Node& designator, const Scope& scope, bool function) {
  const Node& name = designator.is(Tag::apply) ? designator[0] : designator;
  if (name.is(Tag::component) && name[1].is(Tag::name)) {
    return bound_call(designator, name, scope, function);
  }
  if (!name.is(Tag::name)) invalid(name, "expected a procedure");
  const Symbol* symbol = lookup(scope, name.text);
  if (symbol != nullptr) check_callable(*symbol, designator);
  if (function) check_function(symbol, name, scope);
  const Derived* constructed = function ? named_type(name, scope) : nullptr;
  if (symbol != nullptr && !symbol->specifics.empty()) {
    const auto is_nothing = [&](const Node& item) {
      return is_null(item.is(Tag::keyword) ? item[1] : item, scope);
    };
    if (constructed == nullptr || std::ranges::none_of(designator[1].children, is_nothing)) {
      Invocation invocation = invocation_of(designator, scope);
      if (std::optional<Callee> specific = chosen_specific(invocation, *symbol, function)) {
        return completed(std::move(invocation), *std::move(specific));
      }
    }
    if (constructed == nullptr && function && is_intrinsic_function(symbol->name)) {
      return analyse_intrinsic(designator, scope);
    }
    if (constructed == nullptr) refuse_generic(designator, symbol->name);
  }
  if (constructed != nullptr) return structure_term(*constructed, designator, scope);
  Term call = completed(invocation_of(designator, scope), callee_of(scope, name, function));
  if (function && call.callee->declared == nullptr)
    call.type = result_type(*call.callee, name, scope);
  return call;
}

std::optional<Term> defined_operation(const Node& node, const std::string& generic,
                                      const std::vector<Term>& operands, const Scope& scope) {
  const Symbol* symbol = lookup(scope, generic);
  const auto is_object = [](const Term& operand) { return operand.derived != nullptr; };
  if (symbol == nullptr && std::ranges::none_of(operands, is_object)) return std::nullopt;
  if (symbol != nullptr && symbol->refusal) throw Error(*symbol->refusal);
  const bool function = generic != assignment_name;
  Invocation invocation{{Term::Kind::call, &node}, std::vector<std::string>(operands.size())};
  invocation.call.operands = operands;
  for (int place = 0; std::cmp_less(place, operands.size()); ++place) {
    const Term& object = operands[static_cast<std::size_t>(place)];
    if (object.derived == nullptr) continue;
    const std::vector<const Binding*> bindings = bindings_named(*object.derived, generic);
    const std::vector<Callee> callees = bound_callees(bindings, object, generic, function);
    const auto chosen = chosen_among(callees, node, [&](std::size_t i) {
      return dummy_index(callees[i].declared, 0, bindings[i]->passed_as) == place &&
             takes_actuals(*callees[i].declared, invocation);
    });
    if (chosen) return completed(std::move(invocation), callees[*chosen]);
  }
  if (symbol == nullptr) return std::nullopt;
  std::optional<Callee> specific = chosen_specific(invocation, *symbol, function);
  if (!specific) return std::nullopt;
  return completed(std::move(invocation), *std::move(specific));
}

}  // namespace pmsc::parser::names
