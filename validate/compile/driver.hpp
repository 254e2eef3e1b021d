#pragma once

#include <span>
#include <string>

#include "core/routine.hpp"

namespace pmsc::validate {

/// The driver reads this file in its working folder, and writes its answer to the other.
constexpr const char* driver_input = "pmsc.in";
constexpr const char* driver_output = "pmsc.out";

/// A Fortran program that calls one of the routines, as its input says; exchange.hpp has the
/// format. Case `n` is `routines[n]`.
std::string driver_source(std::span<const core::Routine* const> routines);

}  // namespace pmsc::validate
