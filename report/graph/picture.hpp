#pragma once

#include <string>

#include "pm/use/use_graph.hpp"

namespace pmsc::report {

/// A completed S-graph in DOT, drawn as the paper draws it: arrows go from ports to sources.
std::string graph_dot(pm::Graph& graph);

/// A U-graph in DOT: arrows go the way that the tokens do.
std::string graph_dot(const pm::UseGraph& uses);

}  // namespace pmsc::report
