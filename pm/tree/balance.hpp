#pragma once

#include "pm/tree/tree.hpp"

namespace pmsc::pm {

/// The same function, with each large group of tests on one form made a binary search. Writes to
/// `a(i + 1)`, ..., `a(i + K)` give K tests of `q - i`, of which one cell then passes log K.
Tree balance(Forest& forest, Tree tree);

}  // namespace pmsc::pm
