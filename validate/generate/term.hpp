#pragma once

// A random program before it is text. Any term may stand wherever one of its sort may: a reference
// to a loop that is not there, say, is printed as something that makes sense. So a program stays
// valid Fortran however it is shrunk.

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "validate/generate/features.hpp"

namespace pmsc::validate {

enum class Sort : std::uint8_t { integer, real, test, statement, choice };

/// After the colon: the parts. `a` and `b` are the term's numbers; 0 is always the simplest.
enum class Shape : std::uint8_t {
  number,            ///< `a`.
  size,              ///< The parameter `size_names[a]`.
  index,             ///< The variable of the `a`-th loop from the inside.
  final_index,       ///< The variable of a loop that has ended.
  temporary,         ///< `temporary_names[a]`.
  plus,              ///< : integer, integer.
  minus,             ///< : integer, integer.
  product,           ///< : integer, integer.
  extreme,           ///< MIN or MAX, by `a`: integer, integer.
  quotient,          ///< `/`, MOD or MODULO, by `a`; the divisor is `b` + 2: integer.
  magnitude,         ///< : integer.
  lookup,            ///< An element of the integer array: integer.
  truncation,        ///< : real.
  integer_function,  ///< A statement function, or an external one if `a`: integer.
  location,          ///< COUNT or MAXLOC, by `a`: element, integer (the length), real.

  literal,     ///< `a` halves.
  scalar,      ///< `scalar_names[a]`.
  element,     ///< Of `array_names[a]`; in an array expression, a section if `b`: integer, integer.
  arithmetic,  ///< The operation `a`: real, real.
  conversion,  ///< : integer.
  merge,       ///< : real, real, test.
  reduction,   ///< The intrinsic `a`: element, integer (the length), real.
  function,    ///< A statement function, or the external one `a`: real, real.

  compare_reals,     ///< By the relation `a`: real, real.
  compare_integers,  ///< Likewise: integer, integer.
  negation,          ///< : test.
  connective,        ///< `.and.`, `.or.`, `.eqv.` or `.neqv.`, by `a`: test, test.
  flag,              ///< The logical variable.
  quantifier,        ///< ANY or ALL, by `a`: element, integer (the length), real.

  block,           ///< : statements.
  assign,          ///< : scalar or element, real.
  assign_integer,  ///< : temporary or lookup, integer.
  assign_flag,     ///< : test.
  branch,          ///< On one line where it can be, if `a`: test, block, block.
  counted,         ///< DO with a label if `a`: integer, integer, integer (the step), block.
  repeat,          ///< A loop of the `RepeatForm` `a`, of at most `b` + 2 turns: test, block.
  jump,            ///< The `JumpForm` `a`; `b` says how far: integer (a selector).
  select,          ///< With the cases `a`: integer, block, block, block.
  array_assign,    ///< Of whole arrays if `a`: element, integer (the length), real.
  where,       ///< With ELSEWHERE if `a`: element, integer (the length), real, element, real, real.
  concurrent,  ///< FORALL if `a`, masked if `b`: element, integer (the last value), real, test.
  idiom,       ///< `idioms[a]`: scalar or element, real, integer, test, choice.
  call,        ///< An unknown subroutine, given a whole array if `a`: scalar or element.
  transfer,    ///< The I/O statement `a`: scalar or element, integer.

  /// `a` seeds the choice of a fragment. The parts choose for its holes; those that are missing
  /// follow from the seed: choices.
  choice,
};

enum class RepeatForm : std::uint8_t { do_while, bare_do, test_at_foot, test_at_head, unbounded };
enum class JumpForm : std::uint8_t { exit, cycle, leave, stop, forward, computed, arithmetic };

inline Sort sort_of(Shape shape) {
  if (shape == Shape::choice) return Sort::choice;
  if (shape < Shape::literal) return Sort::integer;
  if (shape < Shape::compare_reals) return Sort::real;
  return shape < Shape::block ? Sort::test : Sort::statement;
}

struct Term {
  Shape shape = Shape::block;
  std::vector<Term> parts;
  int a = 0;
  int b = 0;
  bool operator==(const Term&) const = default;
};

struct Sketch {
  Term body;
  bool fixed_form = false;
  bool initialised = false;  ///< It begins by giving all local variables a value.
  Features features;         ///< Those that its fragments may use.
};

constexpr std::array<std::string_view, 3> size_names{"n", "m", "inc"};
constexpr std::array<std::string_view, 3> temporary_names{"k1", "k2", "kept"};
/// Two arguments, two locals, one in COMMON and one saved.
constexpr std::array<std::string_view, 6> scalar_names{"s", "r", "t", "u", "g", "v"};
/// Three arguments, of which `c` has rank 2; a local; and an argument that is never written.
constexpr std::array<std::string_view, 5> array_names{"a", "b", "c", "w", "x"};
constexpr int matrix = 2;
constexpr int constant_array = 4;
/// Every dimension of those arrays runs from minus this argument to plus it.
constexpr std::string_view bound_name = "ub";

constexpr int arithmetic_forms = 7;
constexpr int reduction_forms = 6;
constexpr int function_forms = 4;
constexpr int relation_forms = 6;
constexpr int select_forms = 4;
constexpr int output_forms = 3;  ///< The forms of `transfer` after these are READs.
constexpr int transfer_forms = 5;

}  // namespace pmsc::validate
