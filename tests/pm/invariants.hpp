#pragma once

#include <string>
#include <vector>

#include "pm/use/use_graph.hpp"

// What the code may take for granted of trees and graphs. Each function returns a sentence for each
// invariant that is broken, so nothing if all is well. These are matters of form, and cheap to
// check; pm/verify.hpp proves what the paper demands of a graph's meaning.

namespace pmsc::pm {

/// Of any tree that a `Forest` makes: its vertices, tests and expressions are in normal form, and
/// each vertex's summary of its subtrees is right.
std::vector<std::string> broken_invariants(Tree tree);

/// Of a completed S-graph, and of all the trees in its ports and domains.
std::vector<std::string> broken_invariants(const Graph& graph);

/// Of the destinations of a U-graph.
std::vector<std::string> broken_invariants(const UseGraph& uses);

}  // namespace pmsc::pm
