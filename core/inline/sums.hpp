#pragma once

// Integer expressions that are simplified as they are made, so that a subscript which is moved
// there and back is the same subscript again.

#include "core/routine.hpp"

namespace pmsc::core::inlining {

Expr sum_of(const Expr& a, const Expr& b);
Expr difference_of(const Expr& a, const Expr& b);
Expr product_of(const Expr& a, const Expr& b);
/// `op` is `Op::divide` or `Op::modulo`. The dividend is not negative in a valid run.
Expr divided(Op op, const Expr& dividend, const Expr& divisor);
/// `max(count, 0)`.
Expr clamped(const Expr& count);

bool is_zero(const Expr& expr);

/// Are these plainly one extent, wherever that is positive?
bool are_one_extent(const Expr& a, const Expr& b);

}  // namespace pmsc::core::inlining
