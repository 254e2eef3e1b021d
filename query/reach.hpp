#pragma once

#include <vector>

#include "pm/graph.hpp"
#include "sre/question.hpp"

namespace pmsc::query {

/// When a question's instance runs.
struct Reach {
  pm::Context context = nullptr;  ///< What that implies about its variables; null if it never runs.
  /// Boolean trees, outermost first. Each may be evaluated only where those before it hold.
  std::vector<pm::Tree> conditions;
  /// An index whose loop has a step that is no constant.
  struct Stride {
    pm::Linear index;
    pm::Linear step;
  };
  std::vector<Stride> strides;
};

Reach reach_of(pm::Graph& graph, const sre::Question& question);

}  // namespace pmsc::query
