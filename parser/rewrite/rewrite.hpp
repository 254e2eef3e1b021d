#pragma once

// Rewrites a routine into the core language of routine.hpp. Whatever takes a `Builder` may emit
// statements at its current place, which must run before the result is used.

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "parser/rewrite/builder.hpp"

namespace pmsc::parser::rewrite {

/// A routine with only its name, kind and positions.
Routine heading_of(const Scope& scope);
/// What is unsupported becomes the routine's `refusal`. Throws `Error` for what is invalid.
Routine routine_of(const Scope& scope, calls::Summaries& summaries);

// expressions.cpp

Expr scalar(Builder& builder, const Term& term);
Expr scalar(Builder& builder, const Node& node, Category category);
/// A scalar or an element, not yet counted as a read.
Expr designate(Builder& builder, const Term& variable);
Expr as_read(Expr reference, const Term& variable);
Condition condition_of(Builder& builder, const Node& node);

/// Is it a variable, a section or a substring that may be assigned to?
bool is_assignable(Builder& builder, const Term& term);
void require_assignable(Builder& builder, const Term& term);
bool is_substring(const Term& term);

// arrays.cpp

/// A place along the axis that some loop runs over.
struct Index {
  Expr value;
  Axis axis;
};
using Indices = std::span<const Index>;

/// An array-valued expression whose bounds and scalar parts have been evaluated. Each call of
/// `element` makes new reads, so unless the view is stored it is called just once.
struct View {
  std::vector<Axis> axes;  ///< None for a scalar.
  Type type;
  std::function<Expr(Indices)> element;
};

View view_of(Builder& builder, const Term& term);
/// A section whose elements are not counted as reads.
View section_of(Builder& builder, const Term& variable);
/// The place of `index` along its axis, from 1.
Expr ordinal(const Index& index);
/// Loops over all the indices, in storage order.
void sweep(Builder& builder, const std::vector<Axis>& axes,
           const std::function<void(Indices)>& work);
/// Runs `work` for the elements where `mask`, if there is one, is true.
void masked(Builder& builder, const View* mask, Indices indices, const std::function<void()>& work);
void check_conformance(const View& a, const View& b, const Node& where);

/// A view of a hidden array. Its subscripts are the ordinals of the indices, then `outer`.
View hidden_view(Builder& builder, VariableId array, std::vector<Axis> axes,
                 std::vector<Expr> outer = {});
/// Evaluates the elements now, into a hidden array.
View stored(Builder& builder, const View& view, const View* mask = nullptr);
VariableId stored_array(Builder& builder, const View& view, const View* mask = nullptr);

// array_intrinsics.cpp and rearrangements.cpp

View intrinsic_view(Builder& builder, const Term& term);
View reshaped_view(Builder& builder, const Term& term);
View packed_view(Builder& builder, const Term& term);
View unpacked_view(Builder& builder, const Term& term);
View shifted_view(Builder& builder, const Term& term);
View transferred_view(Builder& builder, const Term& term);

// assignments.cpp

void assignment(Builder& builder, const Node& statement);
/// An intrinsic assignment. The value must conform, and is converted.
void assign_term(Builder& builder, Term target, Term value);
/// These take the statement, or the first statement and the rest of the construct.
void where(Builder& builder, const Node& head, std::span<const syntax::Item> body,
           std::span<const syntax::Arm> arms);
void forall(Builder& builder, const Node& head, std::span<const syntax::Item> body);
void concurrent_loops(Builder& builder, const syntax::Item& loop,
                      const std::function<void()>& work);
/// Might an element of `value` read another element of `target` than its own?
bool overlaps(const Term& value, const Term& target);

// texts.cpp

/// The length of a scalar text, or of the variable that `cell` refers to. Neither is read.
Expr length_of(Builder& builder, const Term& text);
Expr length_of(Builder& builder, const Expr& cell);
/// The statements that keep a variable's declared length, for `length_of` to give from then on.
Block evaluate_length(Builder& builder, VariableId text);
/// That of a cell or an array whose declaration gives it by an expression.
std::optional<Expr> declared_length(Builder& builder, const Expr& cell);
/// What is stored if `value` is assigned to `target`, beyond the conversion to its type.
Expr fitted_to(Builder& builder, const Expr& target, Expr value);
/// The value of a cell. A text that is declared with the length `n` may be given a longer one.
Expr contents_of(Builder& builder, Expr cell);
/// Gives a text of deferred length its length, from the type or the MOLD= of an ALLOCATE. That is a
/// write of blanks.
void allocate_text(Builder& builder, const Term& text, const Node& type, const Term* mold);
void assign_substring(Builder& builder, const Term& target, Expr value);

// calls.cpp and io.cpp

Expr function_call(Builder& builder, const Term& call);
View elemental_call(Builder& builder, const Term& call);
bool is_elemental(const Term& call);
/// Calls a function that is not elemental, and gives the hidden array that it fills.
View array_result(Builder& builder, const Term& call);
/// Gives false if the callee never returns.
[[nodiscard]] bool subroutine_call(Builder& builder, const Term& call);
/// Passes a scalar variable or a substring to a call that may write it.
Argument written_argument(Builder& builder, const Term& actual, bool reads, Writes writes);
void input_output(Builder& builder, const Node& statement);

// statements.cpp

/// Emits `do variable = first, last, step`, with the body that `work` emits. The step may be null.
void counted_loop(Builder& builder, const Node& variable, std::array<const Node*, 3> bounds,
                  const std::function<void()>& work);

// cases.cpp

/// Is `selector` among the values and ranges of a CASE?
Condition case_condition(const Expr& selector, const Node& values, const Scope& scope);
/// Throws `Error` if two CASEs of a SELECT CASE share a value.
void require_distinct_cases(const syntax::Item& select, const Scope& scope, Category category);

// allocation.cpp

void allocate(Builder& builder, const Node& statement);
void move_allocation(Builder& builder, const Term& call);
/// Gives an allocatable array the shape of the value that is assigned to it.
void reallocate(Builder& builder, const Term& target, const Term& value,
                const std::vector<Axis>& axes);
/// Keeps the bounds that the declaration of a local array gives it now.
void size_automatic_array(Builder& builder, const Symbol& array, const Node& use);
/// Emits what `body` does, after making the BLOCK's variables anew.
void block_construct(Builder& builder, const syntax::Item& block,
                     const std::function<void()>& body);

// aliases.cpp, jumps.cpp, lifetimes.cpp and finish.cpp

/// Refuses the routine if it uses a variable whose EQUIVALENCE partner it or a callee may touch.
void keep_aliases_apart(Builder& builder);
/// Turns backward jumps into loops, so that every `Goto` goes forward and enters no construct.
void structure_jumps(Builder& builder);
/// Sets `Variable::loops_around`, and drops what was emitted only in case it was needed.
void settle_lifetimes(Builder& builder, Block& body);
/// Classifies and names the variables, and numbers the reads and writes.
void finish(Builder& builder, Routine& routine);

}  // namespace pmsc::parser::rewrite
