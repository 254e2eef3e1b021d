#pragma once

// What lint needs from the Fortran text and the model does not keep.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "core/routine.hpp"

namespace pmsc::lint {

struct LoopSyntax {
  core::Position position;
  core::VariableId variable = -1;  ///< None for a WHILE loop.
  int write = 0;                   ///< The Sn that gives the variable its value after the loop.
  /// Why OpenMP cannot take the loop, whatever its accesses: a jump out of it, I/O, a call that
  /// may do anything. Empty if there is no such reason.
  std::string obstacle;
  bool calls = false;
  std::set<core::VariableId> reached;  ///< By a callee that is not given them.
  std::set<core::VariableId> in_bounds;
  std::set<core::VariableId> inner_variables;  ///< Of the DO loops inside it.
  /// The integers to which every iteration adds one constant or parameter, with its text.
  std::map<core::VariableId, std::string> increments;
};

struct Survey {
  std::vector<LoopSyntax> loops;         ///< Those that the user wrote, in source order.
  std::map<int, core::Snippet> targets;  ///< By the n of Sn: the reference that is written.
  /// Reads of arguments that the callee may also write. It may not read them first.
  std::set<int> passed_for_writing;
  std::set<int> set_by_io;               ///< The n of each Sn of an I/O statement.
  std::map<int, std::string> passed_to;  ///< By the n of Rn: the callee that gets this variable.
};

Survey survey_of(const core::Routine& routine);

}  // namespace pmsc::lint
