#pragma once

// The functions that the model takes to be pure, though it has not seen their bodies.

#include <map>
#include <set>
#include <string>

#include "pm/graph.hpp"

namespace pmsc::report {

using FunctionNames = std::set<std::string>;

void collect_assumed_pure(const pm::Formula& formula, FunctionNames& functions);

/// For each variable, those that may be given it. If they were not pure, they could write it.
std::map<pm::VariableId, FunctionNames> takers_by_variable(const pm::Graph& graph);

}  // namespace pmsc::report
