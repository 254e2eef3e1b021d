#pragma once

#include <span>

#include "pm/tree/operations.hpp"

// Two ways to list the points of a conjunction. Each gives an M-tree with `term` once for all the
// values of `local(0)` to `local(count - 1)` that meet it, and for no others.

namespace pmsc::pm {

/// Each `@` vertex runs from the least value that is needed to the greatest, or has no bounds if
/// there is none. The result is right in `context`.
Tree scan_tightly(Forest& forest, std::span<const Literal> conjunction, int count, Tree term,
                  Context context);

/// Would tight bounds take many cases? They multiply with each quotient.
bool is_intricate(std::span<const Literal> conjunction, int count);

/// Each `@` vertex has one pair of bounds from the rational hull, and the conjunction is tested
/// inside. This needs no solver. Null if it finds no bounds.
Tree scan_roughly(Forest& forest, std::span<const Literal> conjunction, int count, Tree term);

}  // namespace pmsc::pm
