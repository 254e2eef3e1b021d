#pragma once

#include <optional>

#include "pm/tree/context.hpp"

// A subscript such as `i + (j - 1)*lda` is `u + s*v`, where the *scale* s does not change and u and
// v are affine. Linear arithmetic knows nothing of the product. But if u stays within one column,
// `0 <= u < s`, then u and v are the remainder and the quotient of the whole, and a question about
// the whole is an affine one about them.

namespace pmsc::pm {

/// `offset + scale*multiple`.
struct Scaled {
  Linear offset;
  Linear scale;
  Linear multiple;
};

/// Takes all the multiples of one atom out of an expression.
Scaled scaled_by(Forest& forest, const Linear& expression, Var scale);

/// Takes out an atom that all its products have, and that `is_scale` accepts. Of several, it takes
/// the one that leaves the shortest offset. None if there is no product, or no such atom.
std::optional<Scaled> scaled(Forest& forest, const Linear& expression, bool (*is_scale)(Var));

/// Has the atom one value in all the iterations that are being compared?
bool is_steady(Var atom);

/// The same as `scaled_by`, with an offset that is in `[0, |scale|)` throughout the context. None
/// if that is not known, or the divisor is not plus or minus one atom.
std::optional<Scaled> divided(Forest& forest, Context context, const Linear& dividend,
                              const Linear& divisor);

/// A Boolean tree without products for `expression >= 0`, or null.
Tree nonnegative_polynomial(Forest& forest, Context context, const Linear& expression);

/// A Boolean tree without products for `expression = 0`, or null. It is `otherwise` in the cases
/// that no affine test settles, as where rows overlap.
Tree zero_polynomial(Forest& forest, Context context, const Linear& expression, Tree otherwise);

}  // namespace pmsc::pm
