#pragma once

#include <span>
#include <vector>

#include "pm/tree/operations.hpp"

// Literals and contexts as sets of affine constraints. A *variable* here is an `index` atom.

namespace pmsc::pm {

/// An affine literal after a substitution. It has no test if it has become a constant.
Literal substituted(Forest& forest, Literal literal, const Substitution& substitution);

/// The numbers of some variables, in increasing order.
using VariableSet = std::vector<int>;

void add_variable(int number, VariableSet& found);
void add_variables(std::span<const Linear> expressions, VariableSet& found);
void add_variables(const Test& test, VariableSet& found);
/// Those of a whole tree.
VariableSet variables_of(Tree tree);

/// The context of those literals that `keep` accepts.
template <typename Keep>
Context keep_literals(Forest& forest, Context context, Keep keep) {
  std::vector<Literal> kept;
  for (const Literal literal : literals(context)) {
    if (keep(literal)) kept.push_back(literal);
  }
  if (kept.size() == literals(context).size()) return context;
  return assume_all(forest, everywhere(forest), kept);
}

/// Drops the literals that have a variable from `first` on that is not `live`.
Context forget_variables(Forest& forest, Context context, int first, const VariableSet& live);

/// What both contexts know, as far as the literals of either can say it.
Context common_context(Forest& forest, Context a, Context b);

}  // namespace pmsc::pm
