#pragma once

#include <initializer_list>
#include <vector>

#include "parser/parser.hpp"
#include "pm/program.hpp"

namespace pmsc::support {

/// Assumptions or subscripts, for the tests of the layers below query/.
inline std::vector<pm::OpenExpr> parsed(std::initializer_list<const char*> texts) {
  std::vector<pm::OpenExpr> all;
  for (const char* text : texts) {
    pm::OpenExpr& one = all.emplace_back(pm::OpenExpr{.text = text});
    one.expr = parser::parse_integer_expression(text, one.names);
  }
  return all;
}

}  // namespace pmsc::support
