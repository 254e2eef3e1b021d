#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "pm/program.hpp"

namespace pmsc::query {

/// `R3(i,1)`, `%S2`, `a(j-1)`, `a`, `a(k)@12` or `a(k)@end`, in lower case and without blanks.
struct Query {
  std::string spelled;  ///< Without blanks and the moment.
  std::string head;
  bool percent = false;
  std::vector<std::string> arguments;
  /// What follows `@`.
  enum class Moment : std::uint8_t { none, line, end };
  Moment moment = Moment::none;
  int line = 0;
  /// The arguments as integer expressions, or why they are none: use `expressions_of`. A query
  /// such as `a(p(i))` has none, and is still good for finding the reads that are written so.
  std::vector<pm::OpenExpr> expressions;
  std::optional<core::Diagnostic> no_expressions;
};

/// These throw `Error` for a text that is no query, or no integer expression or condition.
Query parse_query(const std::string& text);
pm::OpenExpr parse_expression(const std::string& text);

/// Throws the query's `no_expressions`.
const std::vector<pm::OpenExpr>& expressions_of(const Query& query);

/// `a(j-1)`: the head and the arguments.
std::string reference_text(const Query& query);

/// The number, if the query is an id with this lower-case letter. A variable's name is no id.
std::optional<int> id_number(const Query& query, char letter,
                             std::span<const core::Variable> variables);

}  // namespace pmsc::query
