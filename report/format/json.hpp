#pragma once

// The JSON of docs/json.md. Each function gives one element of a command's list of results.

#include <string>

#include "pm/graph.hpp"
#include "query/reply.hpp"

namespace pmsc::report {

std::string reply_json(const query::Reply& reply);

/// Of a completed graph.
std::string equations_json(pm::Graph& graph);

}  // namespace pmsc::report
