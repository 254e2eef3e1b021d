#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "pm/graph.hpp"
#include "pm/tree/operations.hpp"
#include "sre/question.hpp"

// The symbolic interpreter: the equations applied to terms whose arguments are expressions.

namespace pmsc::sre {

/// `tree` with each join replaced by its Boolean tree of the program's own predicates.
pm::Tree without_joins(pm::Graph& graph, pm::Tree tree);

/// `context` and the affine part of "this instance of the node runs". Null if it cannot.
pm::Context assume_runs(pm::Graph& graph, pm::Context context, pm::NodeId node,
                        std::span<const pm::Linear> at);

/// What the question's domain implies about its variables. Null if the instance never runs.
pm::Context context_of(pm::Graph& graph, const Question& question);

/// When the question's instance is reached: Boolean trees over its variables, outermost first,
/// with no joins. Each may be evaluated only where those before it hold.
std::vector<pm::Tree> conditions_of(pm::Graph& graph, const Question& question);

/// The S-tree of the question's port at its instance. It is not pruned.
pm::Tree first_step(pm::Graph& graph, const Question& question);

/// Replaces terms by the right sides of their equations, and remembers them.
class Unfolder {
 public:
  explicit Unfolder(pm::Graph& graph) : graph_(&graph) {}

  /// The source of a term whose node copies a port: a blender, or a write that is a plain copy.
  /// It has no joins and is not pruned.
  pm::Tree step(pm::Tree term);

  /// `context` and the affine part of "this term's instance runs". Null if it cannot.
  pm::Context assume_runs(pm::Context context, pm::Tree term);

 private:
  pm::Graph* graph_;
  std::unordered_map<pm::Tree, pm::Tree> steps_;
  std::unordered_map<pm::Tree, std::vector<pm::Literal>> domains_;
};

}  // namespace pmsc::sre
