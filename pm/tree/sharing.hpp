#pragma once

#include <span>
#include <unordered_set>

#include "pm/tree/tree.hpp"

namespace pmsc::pm {

/// The subtrees that deserve a name: those that have several uses and are too big to repeat. With
/// each of them written once, the text of the trees is linear in the size of their DAG.
/// Nothing below an `each` vertex is chosen, since it means nothing without that vertex.
std::unordered_set<Tree> shared_subtrees(std::span<const Tree> roots);

}  // namespace pmsc::pm
