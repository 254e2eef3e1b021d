#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "pm/lower/pieces.hpp"
#include "pm/program.hpp"

namespace pmsc::pm::lowering {

/// The value tree of a query's subscripts or indices, in which `meaning` gives each name its value.
/// Throws an `Error` at `where` if one is not a piecewise affine integer.
Tree queried_tuple(const Pieces& pieces, std::span<const OpenExpr> parts, core::Position where,
                   const std::function<Tree(const std::string& name)>& meaning);

/// The position of a free name among a query's symbols. A new one is appended.
int position_among(std::vector<std::string>& symbols, const std::string& name);

}  // namespace pmsc::pm::lowering
