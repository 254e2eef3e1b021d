#pragma once

#include <string>

#include "lint/scenario/scenario.hpp"

namespace pmsc::lint {

/// ` if i = 1 and n >= 2`: the affine causes of an event at a node. Empty if it has none.
std::string condition_text(pm::Graph& graph, pm::NodeId id, const Scenario& scenario);

/// `n = 2, i = 1, when x(i) > 0d0 is false`: small values and outcomes for which it happens.
/// The values are those of the loop variables, and of the parameters that bear on `cell` or them.
std::string witness_text(pm::Graph& graph, pm::NodeId id, pm::Tree cell, const Scenario& scenario);

}  // namespace pmsc::lint
