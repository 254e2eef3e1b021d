#pragma once

#include <span>
#include <string>

#include "core/routine.hpp"

namespace pmsc::validate {

/// A Fortran program for these routines, whose case `n` is `routines[n]`. It reads the files
/// `0.in`, `1.in` and so on in its working folder, as exchange.hpp describes them. For each it
/// calls one routine in a process of its own, and writes `0.out` unless that crashes or takes 10
/// seconds.
std::string driver_source(std::span<const core::Routine* const> routines);

}  // namespace pmsc::validate
