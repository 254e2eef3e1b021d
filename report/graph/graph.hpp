#pragma once

// What `pmsc graph` prints: a U-graph if it is `inverted`, else `pm::sources_only`.

#include <string>

#include "pm/use/use_graph.hpp"

namespace pmsc::report {

/// As docs/dataflow.md describes it.
std::string graph_json(const pm::UseGraph& uses, bool inverted);

/// In DOT, drawn as the paper draws it. In an S-graph arrows go from ports to sources, and in a
/// U-graph the way that the tokens do.
std::string graph_dot(const pm::UseGraph& uses, bool inverted);

}  // namespace pmsc::report
