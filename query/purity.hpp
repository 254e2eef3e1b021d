#pragma once

// The functions that the model takes to be pure, though it has not seen their bodies.

#include <compare>
#include <map>
#include <set>
#include <string>

#include "pm/graph.hpp"

namespace pmsc::query {

struct AssumedPure {
  bool are_callees = false;  ///< It is not `name` itself, but the unknown functions that it calls.
  std::string name;
  auto operator<=>(const AssumedPure&) const = default;
};

using FunctionNames = std::set<AssumedPure>;

void collect_assumed_pure(const pm::Formula& formula, FunctionNames& functions);

/// For each variable, those that may be given it. If they were not pure, they could write it.
std::map<pm::VariableId, FunctionNames> takers_by_variable(const pm::Graph& graph);

}  // namespace pmsc::query
