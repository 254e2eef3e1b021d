#pragma once

#include <string>

#include "validate/generate/term.hpp"

namespace pmsc::validate {

/// A file of Fortran: a module if it needs one, a subroutine of that name, and its external
/// callees.
std::string fortran_text(const Sketch& sketch, const std::string& name);

inline std::string file_name(const Sketch& sketch, const std::string& stem) {
  return stem + (sketch.fixed_form ? ".f" : ".f90");
}

}  // namespace pmsc::validate
