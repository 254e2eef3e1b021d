#pragma once

#include <vector>

#include "pm/use/use_graph.hpp"

namespace pmsc::pm {

/// One path of a tree: `port` at `at`, for all values of the locals that meet the conditions.
struct Route {
  PortId port;
  Linears at;
  std::vector<Literal> conditions;  ///< The bounds of `@` vertices too.
  int locals = 0;                   ///< They are `local(0)` and up.
};

/// The feasible paths of an S-tree or M-tree to its terms, without conditions that are implied.
std::vector<Route> routes_of(Forest& forest, Tree tree, Context context);

/// An M-tree over the parameters that lists the affine part of a node's domain.
Tree instances_of(const UseGraph& uses, NodeId node);

/// An M-tree over the parameters that lists each instance of a node that has a destination, some
/// of them more than once. For an input, these are the cells that a run must supply.
Tree senders_of(const UseGraph& uses, NodeId node);

}  // namespace pmsc::pm
