#pragma once

#include "report/format/json_tree.hpp"
#include "supercompiler/answer.hpp"

namespace pmsc::report {

/// A candidate of a search, as a nest of `for` and `if` vertices around a `write` with its `order`.
/// It asks for predicates and run-time integers in the order in which `last_that_ran` does.
Json candidate_json(pm::Forest& forest, JsonTrees& writer, const supercompiler::Search& search,
                    const supercompiler::Candidate& candidate);

}  // namespace pmsc::report
