#pragma once

#include "validate/generate/strided.hpp"

namespace pmsc::validate::strided {

/// Cells of an operand that a call passes. It has a `start`, a `section` or both.
struct Part {
  std::string length;  ///< As for the callee's `Operand`.
  std::string start;   ///< The element from which the cells are `step` apart.
  std::string step;
  std::string section;
  bool writable = true;
  std::function<std::string(const std::string&)> cell;  ///< Of a vector: its k-th.
};

/// The sizes that a callee is given, and parts that have those sizes and do not overlap.
struct Passing {
  std::string m;
  std::string n;
  std::vector<Part> parts;
};

/// Writes a new subroutine or real function, and gives the statements that call it.
std::string call_of_kernel(Unit& caller, Chooser choose, const Passing& passing);

/// Writes a function such as IDAMAX, whose result is from 0 to `length`, and gives a call of it.
std::string call_of_search(Unit& caller, Chooser choose, const std::string& length,
                           const Part& vector);

}  // namespace pmsc::validate::strided
