#pragma once

// Derived types. A variable of such a type is never modelled as one: each path of components is a
// *part* with a symbol of its own, whose dimensions are those of all the steps of the path. So
// `a(i)%b(j)` is the element `(i, j)` of the part `a%b`. The bounds, the status and the dynamic
// type of an allocatable are parts too: its *descriptors*. `core::Part` is what remains of all
// this.

#include <deque>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "parser/names/term.hpp"

namespace pmsc::parser::names {

/// The type of a descriptor that holds a `Derived::lineage`.
constexpr Type lineage_type{Category::character, 1, 400};

/// A type-bound procedure, or a component that is a procedure pointer.
struct Binding {
  const Scope* scope = nullptr;
  std::string procedure;  ///< Its name in `scope`, or that of its interface. It may be empty.
  bool passes_object = true;
  std::string passed_as;  ///< Empty for the first dummy.
  bool overridable = true;
  bool pointer = false;
};

struct Derived {
  std::string name;  ///< As `module.name`.
  /// The names of its ancestors and its own, each followed by `/`. It tells types apart across
  /// files, and begins with the lineage of any type that this one extends.
  std::string lineage;
  const Derived* parent = nullptr;
  std::vector<const Symbol*> components;  ///< The inherited ones first.
  std::map<std::string, Binding, std::less<>> bindings;
  std::map<std::string, std::vector<std::string>, std::less<>> generics;  ///< Names of `bindings`.
  std::vector<Binding> finals;
  /// Why its definition is not known. It then has one component, which stands for all that it
  /// holds.
  std::optional<Diagnostic> opaque;
  std::optional<Diagnostic> refusal;
  std::deque<Symbol> own_components;
};

// derived.cpp

/// Enters the name of a type, whose contents `define_type` gives later.
Derived& declare_type(const Node& statement, Scope& scope);
using ComponentReader = std::function<void(Symbol&, const Node& statement, const Node& entity)>;
void define_type(Derived& type, const syntax::Item& definition, Scope& scope,
                 const ComponentReader& read);
/// For `type(t)` and `class(t)`.
void set_derived_type(Symbol& symbol, const Node& type);
/// The type of this name, or null.
const Derived* named_type(const Node& name, const Scope& scope);
/// Gives a symbol of derived type its initial or constant value.
void set_start(Symbol& symbol, const Node& value, bool constant);
/// Tells callers the derived type of a dummy, and how it is passed.
void describe_object(const Symbol& symbol, Dummy& dummy);

const Symbol* find_component(const Derived& type, std::string_view name);
/// The ancestor that `x%name` selects as a parent component, or null.
const Derived* find_ancestor(const Derived& type, std::string_view name);
/// The procedure that a binding calls. If the object is `polymorphic`, any override may run.
Callee bound_callee(const Binding& binding, std::string name, bool polymorphic, bool function);
/// The specific bindings that a name may stand for: itself, or those of a generic name.
std::vector<const Binding*> bindings_named(const Derived& type, std::string_view name);
/// The FINAL procedures of a type and of its components.
std::vector<Callee> final_procedures(const Derived& type);
/// Adds the `operator_types` of a scope and of those around it.
void add_operator_types(const Scope& scope, std::set<const Derived*>& types);

/// The name under which the procedures of an operator are declared: `operator(==)` for `.eq.`.
std::string operator_name(std::string_view spelling);
/// That of any generic specification: a name, `operator(.eq.)` or `assignment(=)`.
std::string generic_name(const Node& specification);
constexpr const char* assignment_name = "assignment(=)";

// parts.cpp

/// These give one symbol for one part throughout the program unit of `user`.
const Symbol& part_of(const Symbol& owner, const Symbol& component, const Scope& user);
const Symbol& descriptor_of(const Symbol& owner, Holds holds, std::size_t dimension,
                            const Scope& user);

/// The variable of the program that a part lies in; for any other symbol, itself.
const Symbol& root_of(const Symbol& symbol);
/// The symbol itself or the owner around it whose declaration has this dimension.
const Symbol& declarer_of(const Symbol& symbol, std::size_t dimension);
/// Is one of them the other, or a part of it?
bool share_storage(const Symbol& a, const Symbol& b);
/// Would the part `owner%component` be of a type that it already lies within?
bool is_recursive(const Symbol& owner, const Symbol& component);
/// The initial values of all the cells of a part, in storage order. Empty if it has none.
std::vector<std::optional<Value>> initial_cells(const Symbol& part);

}  // namespace pmsc::parser::names
