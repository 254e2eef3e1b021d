#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "pm/arith/integer.hpp"

namespace pmsc::report {

using Json = nlohmann::ordered_json;

/// Indented, with what fits on one line kept there. Invalid UTF-8 is replaced.
std::string pretty(const Json& json);

/// A number, or beyond 2^53 a string.
Json integer_json(const pm::Integer& value);

}  // namespace pmsc::report
