#pragma once

#include <string>

#include "pm/use/use_graph.hpp"

namespace pmsc::report {

/// A graph in DOT, drawn as the paper draws it. In an S-graph arrows go from ports to sources, and
/// in an `inverted` one the way that the tokens do.
std::string graph_dot(const pm::UseGraph& uses, bool inverted);

}  // namespace pmsc::report
