#pragma once

#include <optional>
#include <set>
#include <unordered_map>

#include "pm/calls/passing.hpp"
#include "pm/graph.hpp"

namespace pmsc::pm::calls {

/// What the lowering of a callee notes for its summary, beyond the nodes.
struct Jottings {
  /// A call reads or writes an array. Its node stands in for the loops over the cells.
  struct Use {
    VariableId array = 0;
    bool writes = false;
    std::optional<Passing> passing;  ///< None if any cell may be used.
  };
  std::unordered_map<NodeId, Use> uses;
  std::unordered_map<NodeId, Tree> values;  ///< That assignments give to scalars; may be null.
  std::set<LoopId> left_early;              ///< Loops with a trip node and an exit.
};

}  // namespace pmsc::pm::calls
