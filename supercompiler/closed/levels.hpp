#pragma once

#include "pm/tree/tree.hpp"

// The locals of a candidate form a loop nest, and are numbered from the outermost. The *level* of
// an expression is the number of the innermost local in it, or -1 if it has none.

namespace pmsc::supercompiler {

int level_of(const pm::Linear& expression);
int level_of(const pm::Test* test);
int level_of(pm::Tree boolean);

/// The factor of the innermost local; 0 if that also occurs in a quotient or run-time integer.
pm::Integer innermost_factor(const pm::Linear& expression);

/// 1 if the literal is a lower bound of its innermost local, -1 if an upper bound, else 0.
int bound_side(pm::Literal literal);

/// Does the literal have a run-time integer?
inline bool is_dynamic(pm::Literal literal) { return pm::has_runtime_integer(literal.test); }

}  // namespace pmsc::supercompiler
