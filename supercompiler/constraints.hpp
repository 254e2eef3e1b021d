#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "pm/tree/operations.hpp"
#include "sre/unfold.hpp"

// The affine half of what a configuration knows. Its variables are all `index` atoms.

namespace pmsc::supercompiler {

using sre::assume_all;
using sre::substituted;

/// The numbers of some variables, in increasing order.
using VariableSet = std::vector<int>;

void add_variable(int number, VariableSet& found);
void add_variables(std::span<const pm::Linear> expressions, VariableSet& found);
void add_variables(const pm::Test& test, VariableSet& found);
/// Those of a whole tree.
VariableSet variables_of(pm::Tree tree);

bool implies(pm::Forest& forest, pm::Context context, pm::Literal literal);

/// The context of those literals that `keep` accepts.
template <typename Keep>
pm::Context keep_literals(pm::Forest& forest, pm::Context context, Keep keep) {
  std::vector<pm::Literal> kept;
  for (const pm::Literal literal : pm::literals(context)) {
    if (keep(literal)) kept.push_back(literal);
  }
  if (kept.size() == pm::literals(context).size()) return context;
  return assume_all(forest, pm::everywhere(forest), kept);
}

/// Drops the literals that have a variable from `first` on that is not `live`.
pm::Context forget_variables(pm::Forest& forest, pm::Context context, int first,
                             const VariableSet& live);

/// What both contexts know, as far as the literals of either can say it.
pm::Context common_context(pm::Forest& forest, pm::Context a, pm::Context b);

}  // namespace pmsc::supercompiler
