#pragma once

#include <vector>

#include "core/routine.hpp"

namespace pmsc::validate {

/// Something that a value may depend on.
struct Cause {
  enum class Kind : std::uint8_t { variable, site, functions };
  Kind kind = Kind::variable;
  int id = 0;  ///< A `VariableId`, or the number of a call.
};

using Causes = std::vector<Cause>;

/// Appends the variables and calls in an expression.
void collect_causes(const core::Expr& expr, Causes& causes);

/// For each variable, what its writes and the innermost tests around them mention. This only
/// steers the search for inputs, so it need not be complete.
std::vector<Causes> influences(const core::Routine& routine);

}  // namespace pmsc::validate
