#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pm/graph.hpp"

namespace pmsc::supercompiler {

/// For each read, the pairs of an instance and its source that some outcomes of the predicates
/// give, as a union map. The outcomes are independent, except that instances which `Equality`
/// proves equal agree. This runs the nodes by their domains and cells, and uses no source tree
/// otherwise. The graph has no run-time integers. Nothing if there are too many outcomes to try.
std::optional<std::vector<std::string>> pairs_by_enumeration(
    pm::Graph& graph, const std::vector<std::int64_t>& parameters);

}  // namespace pmsc::supercompiler
