#pragma once

#include <algorithm>

#include "pm/tree/operations.hpp"
#include "supercompiler/answer.hpp"

namespace pmsc::lint {

/// The Boolean tree "these values of the locals are an instance of the candidate".
inline pm::Tree where_of(pm::Forest& forest, const supercompiler::Candidate& candidate) {
  pm::Tree all = forest.yes();
  for (const pm::Literal literal : candidate.where)
    all = forest.if_literal(literal, all, forest.none());
  return all;
}

/// The Boolean tree "this instance of the candidate ran".
inline pm::Tree ran(pm::Forest& forest, const supercompiler::Candidate& candidate, pm::Tree where) {
  pm::Tree all = forest.yes();
  const auto require = [&](pm::Tree boolean) {
    all = pm::map_leaves(forest, boolean,
                         [&](pm::Tree leaf) { return pm::is_none(leaf) ? leaf : all; });
  };
  std::for_each(candidate.guards.rbegin(), candidate.guards.rend(), require);
  require(where);
  return all;
}

}  // namespace pmsc::lint
