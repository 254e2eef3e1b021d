#pragma once

#include <string>

#include "core/routine.hpp"
#include "parser/vocabulary.hpp"

namespace pmsc::parser {

/// A routine's body on one line. `x:R1` is a read and `x:S1` a write; in a call, `?` marks a write
/// that may not happen and `[*]` a whole array. Conversions are shown as `real8(...)`.
std::string core_text(const Routine& routine);

/// The first promise of routine.hpp that the routine breaks, or nothing.
std::string broken_promise(const Routine& routine);

}  // namespace pmsc::parser
