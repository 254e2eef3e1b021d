#pragma once

#include "pm/tidy/logic.hpp"
#include "pm/tree/operations.hpp"
#include "supercompiler/answer.hpp"

namespace pmsc::lint {

/// The Boolean tree "`where` holds, and so do the candidate's guards".
inline pm::Tree ran(pm::Forest& forest, const supercompiler::Candidate& candidate, pm::Tree where) {
  pm::Tree all = forest.yes();
  for (auto guard = candidate.guards.rbegin(); guard != candidate.guards.rend(); ++guard) {
    all = pm::splice(forest, *guard, all, forest.none());
  }
  return pm::splice(forest, where, all, forest.none());
}

}  // namespace pmsc::lint
