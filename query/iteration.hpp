#pragma once

#include <string>
#include <vector>

#include "pm/graph.hpp"
#include "query/syntax.hpp"

namespace pmsc::query {

/// An instance of a node. In its expressions, `index(n)` is `vars[n]`.
struct Iteration {
  pm::NodeId node = pm::no_node;
  std::vector<std::string> vars;  ///< The node's context, then the query's own symbols.
  pm::Linears at;
  /// The query means this instance only where these hold. If there are any, `remark` says so.
  std::vector<pm::Literal> where;
  std::string remark;
};

/// The instance that the query's arguments give; with none, the general one. There are several if
/// the arguments have cases that can run, as `k/2` and `min(i, n)` may. Throws `Error` if their
/// number is wrong or one is not affine.
std::vector<Iteration> iterations_of(const Query& query, pm::Graph& graph, pm::NodeId node);

/// The value tree of the query's arguments. A name that is neither among `vars` nor a parameter is
/// appended to `vars`.
pm::Tree arguments_of(const Query& query, pm::Graph& graph, std::vector<std::string>& vars);

}  // namespace pmsc::query
