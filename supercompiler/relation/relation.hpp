#pragma once

#include <string>

#include "pm/graph.hpp"
#include "supercompiler/answer.hpp"

namespace pmsc::supercompiler {

/// All the pairs of a read instance and a source that it can have.
struct Relation {
  /// A union map that isl reads, such as `[n] -> { R1[i] -> S2[k] : 1 <= k < i <= n; ... }`.
  /// The read's tuple has the question's variables. The cells of `x` that come from the caller are
  /// `x_in[...]`, and those never written `x_undefined[...]`. A name that is one of isl's keywords,
  /// or is taken, gets trailing underscores.
  std::string text;
  /// Empty if every pair can happen; else why the relation may hold more.
  std::string not_tight;
};

/// `answer` is a closed form, or the folded graph that stands in for one.
Relation possible_sources(pm::Graph& graph, const Answer& answer);

}  // namespace pmsc::supercompiler
