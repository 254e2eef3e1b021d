#pragma once

#include <string_view>

#include "parser/names/scope.hpp"

namespace pmsc::parser::names {

/// ISO_FORTRAN_ENV and the other modules that come with a compiler, or null.
const Scope* intrinsic_module(std::string_view name);

/// The interface of an intrinsic subroutine such as RANDOM_NUMBER, or null.
const Procedure* intrinsic_subroutine(std::string_view name);

/// One of gfortran's functions that are not pure, such as RAND, or null.
const Procedure* function_with_effects(std::string_view name);

}  // namespace pmsc::parser::names
