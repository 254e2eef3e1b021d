#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "pm/program.hpp"
#include "sre/evaluate.hpp"

namespace pmsc::validate {

struct WalkHooks {
  /// An instance of a node runs. Returning false ends the walk.
  std::function<bool(pm::NodeId node, pm::PointView at)> run;
  /// The cells at which to visit a read of a whole array in this iteration.
  std::function<std::vector<pm::Point>(int read, pm::PointView iteration, std::size_t rank)> cells;
  /// Another iteration of a loop begins. Returning false ends the walk.
  std::function<bool()> iterate;
};

/// Lists the instances that run according to the model, in its order. Predicates and run-time
/// integers come from the evaluator. A loop over all cells with no read in it is visited once.
void walk(const pm::Program& program, sre::Evaluator& evaluator, const WalkHooks& hooks);

}  // namespace pmsc::validate
