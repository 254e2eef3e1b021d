#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pm/graph.hpp"

namespace pmsc::query {

/// `R3(i,1)`, `%S2`, `a(j-1)`, `a`, `a(k)@12` or `a(k)@end`, in lower case and without blanks.
struct Query {
  std::string head;
  bool percent = false;
  std::vector<std::string> arguments;
  enum class Place : std::uint8_t { none, line, end };
  Place place = Place::none;
  int line = 0;
};

/// Throws `Error` for anything else.
Query parse_query(const std::string& text);

/// `a(j-1)`: the head and the arguments.
std::string reference_text(const Query& query);

/// The number, if the query is an id with this lower-case letter. A variable's name is no id.
std::optional<int> id_number(const Query& query, char letter,
                             std::span<const core::Variable> variables);

/// An instance of a node. `at` calls `vars[n]` `index(n)`.
struct Iteration {
  std::vector<std::string> vars;  ///< The node's context, then the query's own symbols.
  pm::Linears at;
};

/// The instance that the query's arguments give; with none, the general one. Throws `Error` if
/// their number is wrong or one is not affine.
Iteration iteration_of(const Query& query, pm::Graph& graph, pm::NodeId node);

/// The query's arguments, in a scope that has `vars` already.
Iteration arguments_of(const Query& query, pm::Graph& graph, std::vector<std::string> vars);

}  // namespace pmsc::query
