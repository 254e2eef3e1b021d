#pragma once

// What a designator stands for, as far as that can be told without the types of expressions. The
// summaries of routines are made of these.

#include <string>
#include <vector>

#include "parser/names/derived.hpp"

namespace pmsc::parser::names {

struct Designated {
  const Symbol* symbol = nullptr;  ///< The variable that it lies in. Null for any other expression.
  const Symbol* last = nullptr;    ///< That variable, or the declaration of its last component.
  std::string path;                ///< Of its components: `%a%b`.
  const Derived* type = nullptr;
  bool polymorphic = false;
  bool indirect = false;  ///< It is reached through a pointer.
  bool whole = false;     ///< Its last name is its own, and has no subscripts.
  bool partial = false;   ///< A substring, or `z%re`. To set it keeps the rest of the cell.
};

Designated designated(const Symbol& symbol);
/// `object%name`. It is `partial` if that is no component that pmsc knows.
Designated designated_component(Designated object, std::string_view name);
/// May an assignment to it change its bounds, or those of a component?
bool may_reallocate(const Designated& target);
/// All the procedures that a generic operator or assignment may stand for in a scope.
std::vector<Callee> operator_procedures(const Scope& scope, const std::string& generic,
                                        bool of_objects);
/// Might a procedure of the user's do the I/O of some structure in this scope?
bool has_defined_io(const Scope& scope);
/// Might the expression have a derived type, or an operand that has one?
bool may_involve_objects(const Node& expression, const Scope& scope);

}  // namespace pmsc::parser::names
