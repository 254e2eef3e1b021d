#pragma once

#include "core/diagnostic.hpp"
#include "report/format/json_value.hpp"

namespace pmsc::report {

/// Adds `file` and `calls` to an object, if the position is in an inlined callee.
void add_call_path(Json& json, core::Position position);

}  // namespace pmsc::report
