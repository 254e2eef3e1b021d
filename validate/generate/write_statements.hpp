#pragma once

#include <string>
#include <vector>

#include "validate/generate/write_expressions.hpp"

namespace pmsc::validate {

/// A statement in no particular source form.
struct Line {
  std::string text;
  int indent = 1;
  int label = 0;
};

std::vector<Line> statement_lines(const Term& block, ExpressionWriter& expressions);

}  // namespace pmsc::validate
