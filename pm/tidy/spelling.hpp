#pragma once

#include "pm/tree/context.hpp"
#include "pm/tree/tree.hpp"

namespace pmsc::pm {

/// Prunes an S-tree, and respells the arguments of its leaves and predicates so that special cases
/// look like the general one. An argument becomes the read's own variable in that position if the
/// two are equal, and a term takes the spelling that is right in the most places in the tree:
/// `S(n - 2)` becomes `S(i - 1)` where `i = n - 1`, if that is what the other cases say.
Tree respell(Forest& forest, Tree tree, Context context);

/// Are the tuples equal throughout the context?
bool equal_in(Forest& forest, const Linears& a, const Linears& b, Context context);

}  // namespace pmsc::pm
