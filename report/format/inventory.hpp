#pragma once

#include <string>

#include "pm/graph.hpp"

// What `pmsc list` prints: a routine's writes, reads, predicates and run-time integers.

namespace pmsc::report {

std::string inventory_text(pm::Graph& graph);
std::string inventory_json(pm::Graph& graph);

}  // namespace pmsc::report
