#pragma once

// Makes and walks pieces of the core language. What is made here has no position until `finish`.

#include <cstdint>
#include <optional>
#include <vector>

#include "core/rewriting.hpp"
#include "parser/vocabulary.hpp"

namespace pmsc::parser::rewrite {

using core::rewriting::constant;
using core::rewriting::convert;
using core::rewriting::integer;
using core::rewriting::integer_of;
using core::rewriting::operation;
using core::rewriting::Visitor;
using core::rewriting::walk;

Expr logical(bool value);
/// 0 or 1 in a numeric type.
Expr number(int value, Type type);
/// Brings the operands to one type. Integer constants are folded, and `x + 0` or `x * 1` is `x`.
Expr binary(Op op, Expr left, Expr right);
Expr negated(Expr test);

inline Expr operator+(Expr a, Expr b) { return binary(Op::add, std::move(a), std::move(b)); }
inline Expr operator-(Expr a, Expr b) { return binary(Op::subtract, std::move(a), std::move(b)); }
inline Expr operator*(Expr a, Expr b) { return binary(Op::multiply, std::move(a), std::move(b)); }
inline Expr operator/(Expr a, Expr b) { return binary(Op::divide, std::move(a), std::move(b)); }

Condition test_of(Expr test);

/// The bodies and branches of a statement.
std::vector<Block*> blocks_of(Statement& statement);

}  // namespace pmsc::parser::rewrite
