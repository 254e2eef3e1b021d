#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "validate/generate/expand.hpp"
#include "validate/generate/write_expressions.hpp"

namespace pmsc::validate {

/// A statement in no particular source form.
struct Line {
  std::string text;
  int indent = 1;
  int label = 0;
};

/// The statements of a text in which `;` separates them. Each may have a label. Those inside
/// a construct are indented further.
std::vector<Line> split_lines(std::string_view statements, int indent = 1);

std::vector<Line> statement_lines(const Sketch& sketch, ExpressionWriter& expressions,
                                  Additions& additions);

}  // namespace pmsc::validate
