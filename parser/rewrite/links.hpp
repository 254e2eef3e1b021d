#pragma once

// What a run needs to bind a callee's dummies. None of it depends on the callee's summary.

#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {

/// The callee of a call, and the procedures among its arguments.
Link link_of(Builder& builder, const Term& call);

/// The section of `variable` that `view`, made by `section_of`, stands for. Nothing if it has a
/// vector subscript.
std::optional<std::vector<Range>> ranges_of(const Term& variable, const View& view);

/// All the cells of an array with these axes.
std::vector<Range> whole_ranges(const std::vector<Axis>& axes);

/// All the cells of a variable's array if its bounds are set while the routine runs, or if it is a
/// component; else empty. The subscripts of the variable must be `frozen`.
std::vector<Range> run_time_ranges(Builder& builder, const Term& variable);

/// The routine's `path`, `module` and `dummies`. The arguments must have been declared.
void describe_heading(Builder& builder, Routine& routine);

}  // namespace pmsc::parser::rewrite
