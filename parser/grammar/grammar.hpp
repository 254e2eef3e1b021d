#pragma once

#include <cstdint>

#include "parser/grammar/syntax.hpp"

namespace pmsc::parser::syntax {

/// Where a statement stands. Without blanks, `real function f(n)` could also declare an array.
enum class Place : std::uint8_t { between_units, in_interface, in_type, in_unit };

/// These throw an `Error` that says what was expected. The tree points into `line`.
Node parse_statement(const Line& line, Place place);
Node parse_lone_expression(const Line& line);

}  // namespace pmsc::parser::syntax
