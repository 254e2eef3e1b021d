#pragma once

#include "pm/graph.hpp"
#include "report/notation/phrase.hpp"

namespace pmsc::report {

/// The cells in a node's footprint as a person would write them: `a(j + 1:m, j)`, or
/// `a(q1, q2) where 1 <= q1 <= q2 <= n` for what is no section.
Phrase cells_phrase(pm::Graph& graph, const pm::Node& node, pm::VariableId variable);

}  // namespace pmsc::report
