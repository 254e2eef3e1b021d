#pragma once

#include <optional>
#include <vector>

#include "pm/graph.hpp"

namespace pmsc::lint {

/// The declared bounds of one dimension, where they are linear in the parameters.
struct DeclaredBounds {
  std::optional<pm::Linear> lower;
  std::optional<pm::Linear> upper;  ///< None, too, for the `1` of a dummy that means `*`.
};

std::vector<DeclaredBounds> declared_bounds(pm::Graph& graph, pm::VariableId id);

}  // namespace pmsc::lint
