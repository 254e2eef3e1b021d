#pragma once

#include "pm/tree/tree.hpp"

namespace pmsc::pm {

/// A tree with the same meaning, in which many tests that compare one expression with constants
/// have become a binary search. Writes to `a(i + 1)`, ..., `a(i + K)` give a chain of K tests of
/// `q - i`; afterwards no path has more than about log K.
Tree balance(Forest& forest, Tree tree);

}  // namespace pmsc::pm
