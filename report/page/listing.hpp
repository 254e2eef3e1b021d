#pragma once

#include <string>

#include "pm/graph.hpp"

namespace pmsc::report {

/// The `id` of a read's panel, unique in a file.
std::string panel_id(const pm::Graph& graph, int read);

/// A routine's lines. Each read links to its panel, and each write has its id in the margin.
std::string listing_html(const core::Routine& routine, const pm::Graph& graph);

}  // namespace pmsc::report
