#pragma once

// How structures and allocatables reach a callee: as one argument for each part that it may use.

#include "parser/rewrite/objects.hpp"

namespace pmsc::parser::rewrite {

/// What a call may do, and what that means for one of its dummies as a whole.
struct Passing {
  const calls::Knowledge& callee;
  const names::Effects& effects;
  names::Access access;
};

// passing.cpp

/// `object` must be frozen, and have its `dummy`.
void pass_object(Builder& builder, const Term& object, const Passing& how,
                 std::vector<Argument>& list);
/// Passes an allocatable of an intrinsic type with its descriptors. False if it is a plain
/// argument.
bool pass_allocatable(Builder& builder, const Term& actual, const Passing& how,
                      std::vector<Argument>& list);
/// Tells an optional dummy whether it is given, where the cells do not tell.
void add_presence(Builder& builder, const Term& actual, const calls::Knowledge& callee,
                  std::vector<Argument>& list);
/// PRESENT of a dummy of the routine or of its host.
Expr presence_of(Builder& builder, const Symbol& dummy);
/// What a call may do to a part of a variable that it reaches by name.
names::Access access_by_name(const Symbol& part, const names::Effects& effects);
/// Makes the variables that only callees name, where the routine must hold them for those.
void add_parts_that_callees_name(Builder& builder);
/// Sets `Variable::descriptors` and `reallocated`, once it is known what is written.
void link_descriptors(Builder& builder);

// results.cpp

/// Makes the temporary for a function's array or structure, and adds it to the arguments so far.
Term receive_result(Builder& builder, const Term& call, std::vector<Argument>& list);

}  // namespace pmsc::parser::rewrite
