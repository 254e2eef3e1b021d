#pragma once

#include <string>

#include "pm/use/use_graph.hpp"

namespace pmsc::report {

/// A U-graph, or `pm::sources_only`, as docs/dataflow.md describes it.
std::string graph_json(const pm::UseGraph& uses, bool inverted);

}  // namespace pmsc::report
