#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "core/values/data.hpp"
#include "parser/grammar/units.hpp"
#include "parser/names/procedure.hpp"

namespace pmsc::parser::names {

using syntax::Node;
using syntax::Tag;

constexpr std::size_t max_rank = 15;

struct Derived;
struct Scope;
struct Term;

/// One declared dimension. `:` and `*` have no upper bound.
struct Bounds {
  const Node* lower = nullptr;
  const Node* upper = nullptr;
  bool colon = false;
  const Scope* scope = nullptr;  ///< Of the names in a component's bounds.
};

struct Symbol {
  enum class Role : std::uint8_t { variable, constant, procedure, intrinsic, statement_function };
  std::string name;
  Position position;
  const Scope* scope = nullptr;
  Role role = Role::variable;
  std::optional<Type> type;  ///< As declared.
  std::vector<Bounds> bounds;
  const Node* length = nullptr;  ///< Of a text, if it is neither a constant nor `*`.
  bool deferred = false;  ///< CHARACTER(:). Each cell has the length of the value that it holds.

  int dummy = -1;  ///< Its place among the dummy arguments.
  Intent intent = Intent::unknown;
  bool result = false;
  bool saved = false;
  bool automatic = false;  ///< Its size is set on entry, so a bare SAVE passes it over.
  bool is_index = false;   ///< Of an implied DO, a FORALL or a DO CONCURRENT.
  bool by_value = false;
  bool optional = false;
  bool allocatable = false;    ///< Or a POINTER.
  bool target = false;         ///< TARGET or ASYNCHRONOUS: unknown code may keep its address.
  bool used_as_value = false;  ///< So it cannot be a function.
  std::optional<Identity> common;
  std::vector<std::optional<Value>> initial;
  Array value;                ///< Of a constant.
  std::optional<Value> fill;  ///< Stands in for `initial` if that would be too long.
  /// A named constant whose value rests on something absent. It is a variable that nothing writes.
  bool unknown_value = false;
  std::vector<std::string> aliases;  ///< The identities that it overlaps through EQUIVALENCE.
  std::vector<const Node*> members;  ///< Of a NAMELIST group.

  const Procedure* procedure = nullptr;  ///< Its definition or interface.
  bool of_library = false;  ///< A function of netCDF or the like: it may write its arguments.
  bool defined = false;     ///< `procedure` is its own definition.
  std::vector<const Symbol*> specifics;  ///< Of a generic name, ending with those of `extends`.
  const Symbol* extends = nullptr;   ///< The host's generic name, which is tried after this one.
  const Node* definition = nullptr;  ///< Of a statement function.
  std::shared_ptr<Scope> formals;    ///< Likewise.

  /// Why it cannot be modelled. Only a routine that uses it is refused.
  std::optional<Diagnostic> refusal;

  // See derived.hpp.
  std::shared_ptr<const Derived> defines;  ///< Of a type's name, and of a variable of unknown type.
  const Derived* derived = nullptr;        ///< Its derived type. `type` then means nothing.
  bool polymorphic = false;
  bool pointer = false;
  bool indirect = false;              ///< It is a POINTER, or lies in the target of one.
  bool temporary = false;             ///< The rewriting made it.
  std::shared_ptr<const Term> start;  ///< The initial or constant value, if it has a derived type.
  const Symbol* owner = nullptr;      ///< Of a part: the object that it is directly a part of.
  std::size_t outer = 0;              ///< How many of its `bounds` are those of `owner`.
  Holds holds = Holds::values;
  std::size_t dimension = 0;  ///< Of a descriptor of a bound or a size: its place in `owner`'s.
  /// Of an associate name or a pointer: the variable or the value that it stands for now.
  std::shared_ptr<const Term> alias;
  bool associated = false;  ///< It is an associate name, whether or not it has its `alias` yet.
};

/// The names of a program unit or of a construct. It does not change once its unit is analysed.
struct Scope {
  Scope() = default;
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;

  const Scope* parent = nullptr;
  const syntax::Unit* unit = nullptr;  ///< Null for a construct.
  Procedure* procedure = nullptr;
  std::string path;
  std::array<std::optional<Type>, 26> implicit;
  std::deque<Symbol> symbols;
  std::map<std::string, const Symbol*, std::less<>> visible;  ///< Its own symbols and used ones.
  std::map<std::string, bool, std::less<>> exported;          ///< By PUBLIC and PRIVATE.
  bool exported_by_default = true;
  bool saves_all = false;
  int literal_kind = 4;                      ///< Of an integer literal that states none.
  std::optional<Diagnostic> missing_module;  ///< Or another reason not to trust implicit types.
  std::map<const syntax::Item*, std::unique_ptr<Scope>> blocks;  ///< All the BLOCKs of a unit.
  std::vector<std::unique_ptr<Scope>> contained;                 ///< As `unit->contained`.
  std::deque<syntax::Unit> completed;  ///< Its MODULE PROCEDUREs, each joined to its interface.
  const Sources* sources = nullptr;    ///< Of an outermost unit: those of its file.
  std::optional<Diagnostic> refusal;   ///< Why the unit as a whole cannot be modelled.
  std::vector<std::unique_ptr<Scope>> others;  ///< Of its interface bodies and its ASSOCIATEs.
  /// The types that bind operators or assignment, among all that its own USEs can lead to.
  std::set<const Derived*> operator_types;
  /// The parts that its statements name, by owner and by component or key. See `part_of`.
  mutable std::map<std::tuple<const Symbol*, const Symbol*, std::string>, Symbol> parts;
};

/// Makes `inner` the scope of a construct within `outer`.
void nest(Scope& inner, const Scope& outer);

const Symbol* lookup(const Scope& scope, std::string_view name);

/// The symbol of this very scope with that name, made if need be.
Symbol& declare(Scope& scope, const Node& name);

/// The scope of the program unit that is, or is around, `scope`.
const Scope& unit_scope(const Scope& scope);

/// Is `inner` in the text of the program unit that `outer` belongs to?
bool is_within(const Scope& inner, const Scope& outer);

/// The host of an internal procedure; for any other procedure, itself.
inline Procedure& outermost_procedure(const Scope& unit) {
  return unit.procedure->internal ? *unit.parent->procedure : *unit.procedure;
}

std::optional<Type> known_type(const Symbol& symbol);

/// These throw for a name that has no type or cannot be modelled.
Type implicit_type(const Scope& scope, std::string_view name, Position where);
Type type_of(const Symbol& symbol, Position where);

/// Does it keep its value between calls of the routine that declares it?
bool is_saved(const Symbol& symbol);
Identity identity_of(const Symbol& symbol);

/// What `name(...)` is.
enum class Applied : std::uint8_t { array, substring, statement_function, intrinsic, function };
Applied meaning_of(const Scope& scope, const Node& apply);

/// The procedure that `name` calls, leaving aside the choice among a generic name's specifics.
Callee callee_of(const Scope& scope, const Node& name, bool function);
Callee callee_of(const Symbol& symbol, bool function);

}  // namespace pmsc::parser::names
