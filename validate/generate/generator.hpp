#pragma once

// The rapidcheck generator of programs, for the property tests and for `pmsc fuzz`. `grow` makes
// a tree of terms from a seed, this file shrinks it, and `text` writes it as Fortran.

#include <rapidcheck/Gen.h>

#include <iosfwd>

#include "validate/generate/features.hpp"
#include "validate/generate/term.hpp"

namespace pmsc::validate {

/// The size of a program is that of `options`; rapidcheck's own is not used.
rc::Gen<Sketch> programs(const GeneratorOptions& options);

/// How rapidcheck prints a counterexample: as Fortran.
void showValue(const Sketch& sketch, std::ostream& out);  // NOLINT(readability-identifier-naming)

}  // namespace pmsc::validate
