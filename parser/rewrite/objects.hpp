#pragma once

// Structures and allocatables, rewritten part by part: see names/derived.hpp. The functions here
// use their `Term`s more than once, so a variable given to them must be `frozen`.

#include <functional>
#include <memory>
#include <vector>

#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {

// selectors.cpp

/// A scalar term for a value that reads nothing.
Term term_for(Builder& builder, Expr value, const Node& node);
/// Evaluates the subscripts of a variable now. A section then has all three parts of its triplets.
Term frozen(Builder& builder, const Term& variable);
/// The element of `variable`, whose section is `view`, at some indices.
Term element_of(Builder& builder, const Term& variable, const View& view, Indices at);
/// A new hidden variable of the type of `model`, with the extents of `axes`.
Term temporary(Builder& builder, const Term& model, const std::vector<Axis>& axes,
               const std::string& name, bool allocatable = false);
bool has_vector_subscript(const Term& variable);
/// Notes that `name` stands for `target`, and must not outlast its pointers or, if asked, its
/// allocatables.
void note_alias(Builder& builder, const Term& target, const Node& name, bool of_allocatables);
/// Emits what `body` does, with the names of an ASSOCIATE in scope.
void associate(Builder& builder, const Node& head, const std::function<void()>& body);

/// One block of a SELECT TYPE.
struct TypeGuard {
  const syntax::Arm* arm = nullptr;
  std::optional<Expr> test;  ///< None for CLASS DEFAULT.
  std::unique_ptr<Scope> scope;
};
/// Evaluates the selector. The first of the guards that holds is the one that Fortran chooses.
std::vector<TypeGuard> type_guards(Builder& builder, const syntax::Item& construct);

// objects.cpp

/// Those of its type, and if it is polymorphic those of the extensions that the routine names.
std::vector<const Symbol*> components_of(Builder& builder, const Symbol& object,
                                         const names::Derived& type, bool polymorphic);
void note_dynamic_type(Builder& builder, const names::Derived& type);
/// The `lineage` of the dynamic type of an object.
Expr dynamic_type(Builder& builder, const Term& object);
/// A frozen variable that has the value of any term of derived type.
Term stored_object(Builder& builder, const Term& value);
void assign_object(Builder& builder, const Term& target, const Term& value);
/// Gives `work` the components of each element in turn, as an I/O list has them. `boundary` runs
/// before each loop over elements, and at the end of its body.
void for_each_item(Builder& builder, const Term& object,
                   const std::function<void(const Term&)>& work,
                   const std::function<void()>& boundary);
/// Copies every cell, defined or not, and allocates the components of `to` as those of `from` are.
void copy_cells(Builder& builder, const Term& to, const Term& from);
/// Likewise for two allocatables, of which `from` may be unallocated.
void copy_allocatable(Builder& builder, const Term& to, const Term& from);
/// Gives new storage its default values. With `forget`, all its other cells become undefined.
void renew(Builder& builder, const Term& object, bool forget);
/// Does so on entry for an INTENT(OUT) argument or a result.
void begin_life(Builder& builder, const Symbol& symbol, const Node& heading);
/// Does so for one part of a local variable, in all the elements of that.
void give_first_value(Builder& builder, const Symbol& part, const Node& use, bool values_too);
/// A FINAL procedure is passed over if it can change only the object that ends.
void require_harmless_finals(Builder& builder, const names::Derived* type, const Node& use);

// allocation.cpp

/// Does an assignment to it allocate it?
bool is_reallocatable(const Term& target);
/// The subscripts before the last name of a variable.
std::vector<Expr> outer_subscripts(Builder& builder, const Term& variable);
/// A descriptor of a whole allocatable or pointer.
Expr descriptor_of(Builder& builder, const Term& object, Holds holds, std::size_t dimension = 0);
/// ALLOCATED or ASSOCIATED.
Expr allocation_status(Builder& builder, const Term& inquiry);
/// Sets the descriptors. `model` has the dynamic type.
void mark_allocated(Builder& builder, const Term& object, const std::vector<Axis>& bounds,
                    const Term& model);
void release(Builder& builder, const Term& object);

// calls.cpp

/// Calls a function whose result is an array or a structure, and gives the temporary that has it.
Term stored_result(Builder& builder, const Term& call);

// overlaps.cpp

/// Refuses a routine in which two variables may be one storage, and one of them is written.
void require_separate_storage(Builder& builder, Block& body);

}  // namespace pmsc::parser::rewrite
