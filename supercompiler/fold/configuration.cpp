#include "supercompiler/fold/configuration.hpp"

#include <algorithm>

#include "pm/tidy/constraints.hpp"

namespace pmsc::supercompiler {

pm::Substitution values_at(const Configuration& general, pm::Tree term) {
  pm::Substitution values;
  values.reserve(general.variables.size());
  for (const auto [var, position] : general.variables)
    values.emplace_back(var, term->args[position]);
  return values;
}

bool matches(pm::Forest& forest, const Configuration& general, pm::Tree term, pm::Context context) {
  const pm::Tree instance = pm::substitute(forest, general.term, values_at(general, term));
  return same_tree(forest, instance, term, context);
}

bool covers_context(pm::Forest& forest, const Configuration& general, pm::Tree term,
                    pm::Context context, bool inside) {
  const pm::Substitution values = values_at(general, term);
  return std::ranges::all_of(pm::literals(general.context), [&](pm::Literal literal) {
    const bool own = std::ranges::any_of(
        general.variables, [&](OwnVariable v) { return pm::mentions(*literal.test, v.var); });
    if (!own) return inside || pm::implies(forest, context, literal);
    return pm::implies(forest, context, pm::substituted(forest, literal, values));
  });
}

}  // namespace pmsc::supercompiler
