#pragma once

#include <span>
#include <vector>

#include "pm/tree/tree.hpp"

namespace pmsc::pm {

/// A balanced tree of `&` vertices.
Tree union_of(Forest& forest, std::span<const Tree> members);

/// The paper's SimplifyTree: the union of M-trees, in which members that begin alike share a
/// vertex.
Tree unite(Forest& forest, const std::vector<Tree>& members);

}  // namespace pmsc::pm
