#pragma once

// The thresholds of the front end. Its limits, which refuse an input, are in docs/limits.md.

#include "core/tuning.hpp"

namespace pmsc::parser::tuning {

/// Operands and operators in a bound that is repeated at each use, and not kept in a hidden
/// variable. Repeating longer ones would double an expression at each nested statement function.
inline core::Knob<int> repeated_bound{
    "parser.repeated_bound", core::Affects::length, {.usual = 32, .least = 0}};

}  // namespace pmsc::parser::tuning
