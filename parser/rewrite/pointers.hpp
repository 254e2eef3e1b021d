#pragma once

// Pointers. A local pointer that the routine gives its targets is *followed*: it is an alias of one
// of a few `Pointee`s, and a hidden integer says which. Where that choice is open, a statement is
// rewritten once for each. Any other pointer is a variable of its own, as an allocatable is, and
// overlaps.cpp refuses the routine if that may not be so.

#include "parser/rewrite/objects.hpp"

namespace pmsc::parser::rewrite {

/// Puts an alias into `visible` for each pointer of `declared` that can be followed.
void follow_pointers(Builder& builder, const Scope& declared, Scope& visible);
/// Does `node` use a pointer that may stand for several things here?
bool has_open_choice(const Builder& builder, const Node& node);
/// Emits what `work` does for each choice of the pointers in `node`, under a test for that choice.
void for_each_choice(Builder& builder, const Node& node, const std::function<void()>& work);
/// Control may come from elsewhere: forgets the choices that `item` makes, or all if it is null.
void forget_choices(Builder& builder, const syntax::Item* item);

/// A pointer assignment or a NULLIFY.
void pointer_statement(Builder& builder, const Node& statement);
/// An ALLOCATE or a DEALLOCATE, whose objects may be followed pointers.
void allocate_with_pointers(Builder& builder, const Node& statement);
/// ASSOCIATED of a followed pointer.
Expr has_target(Builder& builder, const Symbol& alias);
/// Gives a pointer that is not followed some target.
void point_elsewhere(Builder& builder, const Term& pointer);
/// Refuses to pass a followed pointer to a callee that may give it another target.
void require_same_target(Builder& builder, const Term& actual, const calls::Knowledge& callee,
                         const std::string& name);

}  // namespace pmsc::parser::rewrite
