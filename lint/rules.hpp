#pragma once

#include <vector>

#include "lint/analysis.hpp"
#include "lint/lint.hpp"

// Each is in a file of its own.

namespace pmsc::lint {

void find_uninitialized(Analysis& analysis, std::vector<Finding>& findings);
void find_dead_writes(Analysis& analysis, std::vector<Finding>& findings);
void find_out_of_bounds(Analysis& analysis, std::vector<Finding>& findings);
std::vector<LoopVerdict> judge_loops(Analysis& analysis);

}  // namespace pmsc::lint
