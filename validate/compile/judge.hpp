#pragma once

#include <string>
#include <vector>

#include "validate/check/exercise.hpp"
#include "validate/compile/compiled_run.hpp"
#include "validate/compile/compiler.hpp"

namespace pmsc::validate {

/// Holds the real runs of one routine to its compiled source, and notes in `exercise` how many
/// could be compared. The time does not count against this thread's limit: which routine has to
/// compile a file that many need depends on the order of the jobs.
std::optional<Mismatch> judge_by_compiler(const core::Routine& routine, std::vector<DrivenRun> runs,
                                          Compiler& compiler, Exercise& exercise);

}  // namespace pmsc::validate
