#pragma once

// The cell `(i, j)` of the variable `a%b` is written `a(i)%b(j)`, as the program has it.

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "core/routine.hpp"

namespace pmsc::core {

/// A piece of a variable's name, and how many of the subscripts follow it.
struct NamePiece {
  std::string text;
  std::size_t subscripts = 0;
};

std::vector<NamePiece> pieces_of_name(const Variable& variable);

/// With no `subscripts`, just the name.
std::string designator_text(const Variable& variable, std::span<const std::string> subscripts,
                            const char* separator);

}  // namespace pmsc::core
