#pragma once

#include <cstddef>
#include <vector>

#include "validate/fuzz/trial.hpp"

namespace pmsc::validate {

/// Compiles the programs together, and compares the outputs of their real runs with the direct
/// interpreter's. A difference makes that trial a mismatch. Returns how many programs had a run
/// that could be compared. No two programs may define one name. Throws `core::Error` if gfortran
/// is missing.
std::size_t compare_with_gfortran(std::vector<Trial*> trials, bool with_openmp = false);

}  // namespace pmsc::validate
