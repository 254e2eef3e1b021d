#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/routine.hpp"
#include "parser/vocabulary.hpp"

namespace pmsc::parser::names {

/// Names a variable across routines and files: a range of the bytes of a COMMON block, or else
/// a qualified name such as `module.routine.x` or `module.x%a`.
struct Identity {
  std::string name;
  std::int64_t begin = 0;
  std::int64_t end = 1;
  std::vector<std::string> aliases;  ///< The names of those that EQUIVALENCE makes it overlap.
  auto operator<=>(const Identity&) const = default;
};

inline bool overlap(const Identity& a, const Identity& b) {
  return a.name == b.name && a.begin < b.end && b.begin < a.end;
}

/// Is `inner` the variable or the path of components `outer`, or a component within it?
inline bool lies_in(std::string_view inner, std::string_view outer) {
  return inner.starts_with(outer) && (inner.size() == outer.size() || inner[outer.size()] == '%');
}

/// What a procedure may do to one variable.
struct Access {
  bool reads = false;
  bool writes = false;
  bool allocates = false;  ///< It may change the bounds, or those of a component.
  /// A scalar dummy is passed on as an array, so the cells after it may be used too.
  bool spans = false;
  bool operator==(const Access&) const = default;
  void operator|=(Access other) {
    *this = {reads || other.reads, writes || other.writes, allocates || other.allocates,
             spans || other.spans};
  }
};

/// What a call may do, apart from giving a result.
struct Effects {
  std::vector<Access> dummies;
  std::map<Identity, Access> outside;  ///< COMMON, saved, module and host variables.
  Access any_global;                   ///< Something unknown runs.
  bool any_host = false;               ///< It may read and write any variable of its host.
  bool visible = false;                ///< I/O, STOP, the clock or random numbers.
  bool assumed = false;                ///< It calls a function that is assumed to be pure.
  bool never_returns = false;          ///< Every run of it ends the program.
  /// What it does to components alone, by dummy and path: `{0, "%a%b"}`. An entry here or in
  /// `outside` that neither reads nor writes stands for an inquiry about the shape.
  std::map<std::pair<int, std::string>, Access> parts;
  Access targets;  ///< Through pointers, and so to any TARGET.
  bool operator==(const Effects&) const = default;
};

/// The condition under which some statements surely end the program. By default it is false.
struct Halting {
  enum class Kind : std::uint8_t {
    any,   ///< Of `parts`, which run one after another.
    all,   ///< Of `parts`, one of which runs. With no parts it is true, as for a STOP.
    call,  ///< The callee of the call at `site` never returns.
  };
  Kind kind = Kind::any;
  std::vector<Halting> parts;
  std::size_t site = 0;
};

struct Procedure;
struct Symbol;
using Externals = std::map<std::string, const Procedure*>;

/// A procedure as a caller sees it.
struct Callee {
  std::string name;
  const Procedure* declared = nullptr;  ///< Its definition or its interface, if one is in scope.
  bool external = false;                ///< Its definition is to be found by `name`.
  bool function = false;
  bool defined = false;  ///< `declared` is its definition.
  /// It may have an interface that pmsc cannot see, and so take ALLOCATABLE arguments.
  bool unseen_interface = false;
};

/// One call in a procedure's body.
struct CallSite {
  struct Actual {
    std::string keyword;
    int dummy = -1;                   ///< If the argument is one of the caller's dummies.
    std::optional<Identity> outside;  ///< If it outlives the caller.
    bool writable = false;
    /// If the argument is a procedure: the site, without arguments, that stands for calls of it.
    std::optional<std::size_t> procedure;
    std::string path;       ///< Of components, within the dummy or the variable from outside.
    bool derived = false;   ///< It has a derived type.
    bool indirect = false;  ///< It is reached through a pointer.
    bool passed_object =
        false;  ///< Of a type-bound call. The others go to the dummies that are left.
  };
  Callee callee;
  std::vector<Actual> actuals;
};

struct Dummy {
  std::string name;
  std::optional<Type> type;
  int rank = 0;
  Intent intent = Intent::unknown;
  bool by_value = false;
  bool optional = false;
  bool reallocatable = false;   ///< ALLOCATABLE or POINTER.
  bool set_first = false;       ///< A scalar that every call assigns before any other use.
  bool assumed_length = false;  ///< CHARACTER(*).
  bool is_procedure = false;
  const Procedure* interface = nullptr;  ///< Of a procedure, if it has one.
  std::optional<std::string> lineage;    ///< Of its derived type; empty for CLASS(*).
  bool polymorphic = false;
  bool pointer = false;
  bool assumed_shape = false;
  bool target = false;
};

/// Begins the `binding` of a procedure that a submodule defines. The module's name follows.
constexpr std::string_view separate_binding = "module ";

/// All that callers need of a procedure. It outlives the syntax tree that it was made from.
struct Procedure {
  std::string name;
  std::string path;  ///< Begins the identities of its own variables.
  std::string file;  ///< Empty unless it has a body in one of the user's files.
  bool function = false;
  bool elemental = false;
  bool pure = false;
  bool recursive = false;
  bool internal = false;  ///< Contained in a procedure or a main program.
  bool has_body = false;
  std::string binding;         ///< The name that BIND(C) gives it, if any.
  std::optional<Type> result;  ///< Of a result of an intrinsic type, if it can be modelled.
  /// Its result. This alone points into a scope, and is valid only where the procedure is visible.
  const Symbol* result_variable = nullptr;
  std::vector<Dummy> dummies;
  Effects direct;  ///< Of its own statements, without its calls.
  std::vector<CallSite> calls;
  Halting halting;  ///< Of its body.
  /// Its internal procedures that are passed as arguments. Unknown code may keep one for later.
  std::vector<Callee> lent;
  const Externals* neighbours = nullptr;   ///< Those of its own file.
  mutable std::optional<Effects> summary;  ///< With its calls. Set once, by `Summaries`.
};

/// Adds an access to what an actual argument, or any other designator, stands for.
void note_access(Effects& effects, const CallSite::Actual& place, Access access,
                 const std::string& below = {});

/// The dummy that the `index`-th actual argument goes to, or -1.
inline int dummy_index(const Procedure* procedure, std::size_t index, const std::string& keyword) {
  if (keyword.empty()) return static_cast<int>(index);
  for (std::size_t i = 0; procedure != nullptr && i < procedure->dummies.size(); ++i) {
    if (procedure->dummies[i].name == keyword) return static_cast<int>(i);
  }
  return -1;
}

}  // namespace pmsc::parser::names
