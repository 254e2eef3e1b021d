#pragma once

#include <string>
#include <vector>

#include "pm/graph.hpp"
#include "supercompiler/system.hpp"

namespace pmsc::supercompiler {

/// Hands out names for generalised variables that a reader cannot take for anything else.
class Namer {
 public:
  Namer(const pm::Graph& graph, std::vector<std::string> taken)
      : graph_(&graph), taken_(std::move(taken)) {}

  /// For a variable that ranges over an index: `k` if it is `alone`, else `i` or `i1`, `i2`, ...
  std::string take(const std::string& index, bool alone);

 private:
  [[nodiscard]] bool is_free(const std::string& name, bool may_be_loop) const;

  const pm::Graph* graph_;
  std::vector<std::string> taken_;
};

/// Distinct names for a function's parameters. The question's own variables keep theirs.
std::vector<std::string> parameter_names(const pm::Graph& graph,
                                         const std::vector<std::string>& question_vars,
                                         const std::vector<Parameter>& parameters);

}  // namespace pmsc::supercompiler
