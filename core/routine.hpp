#pragma once

// The typed syntax tree. It is a small core of Fortran, into which the front end rewrites the rest:
//
//   sections, WHERE, FORALL, SUM and its kin   loops over hidden variables, right side first
//   SELECT CASE, arithmetic IF, computed GOTO  IFs on a selector that is read once
//   EXIT, CYCLE, RETURN, STOP                  forward GOTOs
//   a backward GOTO                            a `While` from its label to the last such GOTO
//   statement functions                        their bodies, with arguments in hidden variables
//   I/O, and functions with effects            `Call`s
//   BLOCK                                      an `Undefine` of each variable, then its body
//   a variable of derived type                 a variable for each path of components: see `Part`
//   ASSOCIATE, pointers with known targets     the variables that they stand for
//
// A *read* is a reference that the user wrote, to anything but a constant, a structure parameter
// or the variable of an enclosing loop. Reads and writes are numbered from 1 in source order.
// Those that the rewriting adds are *hidden*, and have the number 0.

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/diagnostic.hpp"
#include "core/linkage.hpp"
#include "core/values/value.hpp"

namespace pmsc::core {

using VariableId = int;  ///< An index into `Routine::variables`.

/// A piece of the user's program, for messages and answers.
struct Snippet {
  Position position;  ///< Of its first character.
  std::string text;   ///< As written, on one line, with names in lower case.
};

struct Expr;

struct Constant {
  Value value;
};

/// A scalar, an array element, or (with no subscripts, as an `Argument` only) a whole array.
struct Reference {
  VariableId variable = 0;
  std::vector<Expr> subscripts;
  int read = 0;  ///< The n of Rn.
};

/// Conversions are explicit. All operands are evaluated, from left to right.
struct Operation {
  Op op = Op::add;
  std::vector<Expr> operands;
};

struct Argument;

/// A function that writes nothing, does no I/O and does not stop.
struct FunctionCall {
  std::string name;
  std::vector<Argument> arguments;
  int site = 0;            ///< Unique among the calls of the routine, from 1.
  bool assumed = false;    ///< Nothing is known of the callee: it is assumed to be pure.
  bool repeatable = true;  ///< False if it may depend on saved or global state.
};

struct Expr {
  std::variant<Constant, Reference, Operation, FunctionCall> node;
  Type type;
  /// Always has a position. It has text if it is a reference, a subscript, a loop bound, a right
  /// side, a test, or of integer type; there at most 200 characters of it.
  Snippet source;
};

enum class Writes : std::uint8_t { never, maybe, always };

/// One subscript of a section: `count` values from `first` on, or with no `count` just that one.
struct Range {
  Expr first;
  Expr step;
  std::optional<Expr> count;
};

/// What a run passes for an argument. Its expressions have no reads.
struct Actual {
  static constexpr int result = -2;
  int dummy = -1;  ///< Its place in the callee's `Routine::dummies`, `result`, or -1 for none.
  bool is_variable = false;     ///< The callee gets the cells themselves, and not just a value.
  std::vector<Range> section;   ///< Empty for an element, or an array with declared bounds.
  std::vector<Expr> substring;  ///< Empty, or the places of the first and last character.
  std::optional<Expr> length;   ///< Of a text variable that is declared as `character(n)`.
  /// Set if the dummy is passed in parts: the `Part::key` of this one. `section` then has only the
  /// subscripts of the object, which come before those of the part.
  std::optional<std::string> part;
  /// As a `part`: the value tells whether the dummy is present.
  static constexpr const char* presence = "?";
};

/// An actual argument, or a global variable that the callee may use.
struct Argument {
  Expr value;  ///< A `Reference` if it is written or `whole`. Its subscripts are always evaluated.
  /// The callee may use any cell of the array. The read then has an instance for each cell: its
  /// iteration vector ends with the cell's subscripts.
  bool whole = false;
  bool reads = true;              ///< If false, `value` is a `Reference` that is not read.
  Writes writes = Writes::never;  ///< Never `always` for a `whole` argument.
  int write = 0;  ///< The n of Sn. Writing a `whole` argument has the subscripts in its vector too.
  bool implied = false;  ///< The callee reaches the variable without being given it.
  Actual actual;
};

struct Statement;
using Block = std::vector<Statement>;

/// The test of an IF or a WHILE. The right operand of `all` or `any` is evaluated only if needed.
struct Condition {
  enum class Kind : std::uint8_t { test, all, any, negation };
  Kind kind = Kind::test;
  std::vector<Condition> operands;  ///< Two or more; one for a negation.
  Block prelude;                    ///< Of a test: runs first. It has no jumps that leave it.
  std::optional<Expr> test;
};

/// Evaluates the value, then the subscripts of the target, and stores. The types are the same.
struct Assign {
  Expr target;  ///< A `Reference`.
  Expr value;
  int write = 0;  ///< The n of Sn.
  /// The value is a `Reference` that may well be undefined, and the target then becomes so too.
  bool as_is = false;
};

struct If {
  Condition condition;
  Block then_block;
  Block else_block;
};

/// `first`, `last` and `step` are evaluated once, before the loop.
struct Do {
  VariableId variable = 0;
  Expr first;
  Expr last;
  std::optional<Expr> step;
  Block body;
  /// Not 0 if the variable is read outside its loops or is an output. The loop is then one write
  /// of it, Sn, which takes place when the loop is left, in whatever way.
  int write = 0;
  bool hidden = false;  ///< Made by the rewriting: not a loop that the user wrote.
  /// Stands in for `write` when only a query reads the variable. It is above `Routine::writes`, so
  /// that the query shifts no id. 0 for the index of a FORALL or the like, which leaves no value.
  int unread_write = 0;
};

/// Repeats until the condition is false or a GOTO leaves. The condition is inside the loop, whose
/// iterations count from 1.
struct While {
  std::optional<Condition> condition;
  Block body;
};

/// Reads its arguments from left to right, then writes them from left to right.
struct Call {
  std::string name;  ///< For I/O, the keyword.
  std::vector<Argument> arguments;
  int site = 0;
  bool io = false;
  /// It may have effects beyond its arguments: I/O, STOP, saved or global state.
  bool side_effects = true;
  bool assumed = false;  ///< What it writes rests on a function that is only assumed to be pure.
};

/// Jumps forward, to a `Label` in this block or in one around it.
struct Goto {
  int label = 0;
};

/// Labels are unique in a routine. Those that the rewriting adds are negative.
struct Label {
  int label = 0;
};

/// Where a subroutine or a function goes at a STOP, or after a call that never returns. If it has
/// this label, that is its last statement, and only what gets there in sequence returns.
constexpr int stop_label = std::numeric_limits<int>::min();

/// A BLOCK in a loop is entered again: no cell of this variable of it has a value any more.
struct Undefine {
  VariableId variable = 0;
};

struct Statement {
  std::variant<Assign, If, Do, While, Call, Goto, Label, Undefine> node;
  Snippet source;      ///< Of a construct, its first statement.
  int end_line = 0;    ///< The last line of the statement or construct.
  int else_line = 0;   ///< Of an IF: the line of its ELSE or ELSE IF, if it has one.
  bool stops = false;  ///< A STOP: the whole program ends here, also if it is in a callee.
};

enum class Storage : std::uint8_t {
  argument,
  result,  ///< Of a function.
  local,
  saved,   ///< SAVE, DATA or an initial value.
  global,  ///< COMMON, or a variable of a module or of the host.
  hidden,  ///< Added by the rewriting. Its name differs from all the user's, and is a valid one.
};

enum class Intent : std::uint8_t { unknown, in, out, inout };

/// Bounds are expressions in the values of variables on entry, with no reads.
struct Dimension {
  Expr lower;
  std::optional<Expr> upper;  ///< None for `*`, and for an allocatable array.
};

/// What a variable holds: values of the program, or as a *descriptor* a fact about an object.
enum class Holds : std::uint8_t {
  values,
  status,  ///< Is it allocated, or associated?
  lower,
  upper,
  size,  ///< Of a dimension of an assumed-shape array of derived type.
  type,  ///< The dynamic type, as a text that begins with that of its parent type.
};

/// Where a variable lies in an *object*: a variable of the program that has a derived type, or is
/// ALLOCATABLE or a POINTER. `a(i)%b(j)` is the cell `(i, j)` of the variable `a%b`. If `b` is
/// allocatable, its lower bound is the cell `(i)` of the descriptor `lbound_a%b`.
struct Part {
  struct Step {
    std::string name;
    int rank = 0;
    bool dynamic = false;  ///< ALLOCATABLE or POINTER.
    bool pointer = false;
    bool polymorphic = false;
  };
  std::vector<Step> steps;  ///< The object, then its components. A descriptor is of the last.
  Holds holds = Holds::values;
  int dimension = 0;   ///< Of a bound or a size, from 0, among those of all the steps.
  int dummy = -1;      ///< As `Actual::dummy`, if the object is an argument or the result.
  std::string key;     ///< Tells the parts of one object apart: `%b`, `%b:lower1`, or empty.
  std::string object;  ///< The `identity` of the object.
  std::string
      declared_type;  ///< What a descriptor of the dynamic type holds if it is the declared one.
};

struct Variable {
  std::string name;
  Type type;
  std::vector<Dimension> dimensions;
  Storage storage = Storage::local;
  Intent intent = Intent::unknown;
  Position position;
  bool written = false;  ///< Some statement may write it.
  /// A structure parameter: an integer scalar that comes from outside and is never written.
  bool parameter = false;
  bool output = false;  ///< It is written, and the caller or a later call can see it.
  /// Set on the parameter that is made for an extent of an assumed-shape array.
  struct Extent {
    VariableId array = 0;
    int dimension = 0;
  };
  std::optional<Extent> extent_of;
  std::vector<std::optional<Value>> initial;  ///< In storage order; may be shorter than the array.
  /// Variables of different routines are one storage if they have the same `identity`, which names
  /// a COMMON block or the variable in its scope. Empty for a constant or a hidden variable.
  std::string identity;
  std::int64_t common_offset = -1;  ///< In bytes. Negative if it is in no COMMON, or is in doubt.
  std::int64_t common_bytes = 0;
  /// Of a global: its values when the program starts, which other routines may since have changed.
  std::vector<std::optional<Value>> at_start;
  /// How many loops are around its `Undefine`. It is used only after that, in the same iteration.
  int loops_around = 0;
  std::optional<Part> part;
  std::vector<VariableId> descriptors;  ///< Of its steps, as far as the routine has them.
  bool reallocated = false;             ///< One of those is written.
  /// A TARGET that Fortran lets overlap another such variable. The model takes it not to.
  bool may_overlap = false;
  // For lint alone; a model file does not keep them.
  bool of_block = false;  ///< A BLOCK declares it.
  bool in_statement_function = false;
};

/// Does a variable hold a value on entry? Otherwise it is undefined until it is written.
inline bool comes_from_outside(const Variable& variable) {
  return variable.storage == Storage::argument || variable.storage == Storage::saved ||
         variable.storage == Storage::global;
}

inline bool is_integer_scalar(const Variable& variable) {
  return variable.dimensions.empty() && variable.type.category == Category::integer;
}

inline Holds holds_of(const Variable& variable) {
  return variable.part ? variable.part->holds : Holds::values;
}

struct Dummy {
  std::string name;
  VariableId variable = -1;  ///< -1 for a procedure, or if it has a derived type.
  bool by_value = false;
  bool optional = false;
  bool allocatable = false;  ///< Or a POINTER.
  bool pointer = false;
  bool polymorphic = false;
  bool assumed_shape = false;
  Intent intent = Intent::unknown;
  int rank = 0;
  std::string derived;  ///< Its derived type, as `module.name`. Empty if it has none.
};

struct Routine {
  std::string name;
  enum class Kind : std::uint8_t { subroutine, function, program };
  Kind kind = Kind::subroutine;
  Position position;
  int end_line = 0;
  std::vector<Variable> variables;  ///< The arguments come first, in order.
  Block body;
  int reads = 0;   ///< How many are numbered.
  int writes = 0;  ///< Likewise.
  /// Why the routine cannot be modelled. If set, only the name and positions are meaningful.
  std::optional<Diagnostic> refusal;
  Sources sources;

  // For those who run its callees, or call it.
  std::string path;    ///< Its name after those of the units around it: `module.host.inner.`.
  std::string module;  ///< The module that contains it directly, if any.
  std::string host;    ///< The `path` of the routine that contains it, if any.
  std::vector<Dummy> dummies;
  std::optional<Dummy> derived_result;  ///< Of a function whose result has a derived type.
  std::vector<Link> links;              ///< That of the call at `site` is `links[site - 1]`.
  std::shared_ptr<const Linker> linker;
  Memo memo;
};

}  // namespace pmsc::core
