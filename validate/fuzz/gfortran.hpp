#pragma once

// The interpreter and the model share the front end, with its rewriting, and the arithmetic.
// gfortran is the judge of both.

#include <cstddef>
#include <vector>

#include "validate/fuzz/trial.hpp"

namespace pmsc::validate {

/// Compiles the programs together, and compares the outputs of their real runs with the direct
/// interpreter's. A difference makes that trial a mismatch. Runs that read an undefined variable
/// or leave the finite numbers are left out. Returns how many programs were compared.
///
/// The arguments must be default integers and `real(8)`, in scalars or arrays of explicit shape,
/// and the only COMMON is `/shared/` with one real. Throws `core::Error` if gfortran is missing.
std::size_t compare_with_gfortran(std::vector<Trial*> trials, bool with_openmp = false);

}  // namespace pmsc::validate
