#include "supercompiler/constraints.hpp"

namespace pmsc::supercompiler {

void add_variable(int number, VariableSet& found) {
  const auto place = std::ranges::lower_bound(found, number);
  if (place == found.end() || *place != number) found.insert(place, number);
}

void add_variables(std::span<const pm::Linear> expressions, VariableSet& found) {
  for (const pm::Linear& expression : expressions) {
    for (const pm::Summand& summand : expression.summands()) {
      if (summand.var->kind == pm::AtomKind::index) add_variable(summand.var->number, found);
      add_variables(summand.var->args, found);
    }
  }
}

void add_variables(const pm::Test& test, VariableSet& found) {
  add_variables({&test.expression, 1}, found);
  add_variables(test.args, found);
}

VariableSet variables_of(pm::Tree tree) {
  VariableSet found;
  if (pm::is_leaf(tree)) {
    add_variables(tree->args, found);
    return found;
  }
  for (const pm::Tree vertex : pm::vertices(tree)) {
    add_variables(vertex->args, found);
    if (vertex->test != nullptr) add_variables(*vertex->test, found);
  }
  return found;
}

bool implies(pm::Forest& forest, pm::Context context, pm::Literal literal) {
  return pm::split(forest, context, literal).otherwise == nullptr;
}

pm::Context forget_variables(pm::Forest& forest, pm::Context context, int first,
                             const VariableSet& live) {
  VariableSet own;
  return keep_literals(forest, context, [&](pm::Literal literal) {
    own.clear();
    add_variables(*literal.test, own);
    return std::ranges::all_of(own, [&](int number) {
      return number < first || std::ranges::binary_search(live, number);
    });
  });
}

pm::Context common_context(pm::Forest& forest, pm::Context a, pm::Context b) {
  if (a == b) return a;
  const auto implied_by = [&forest](pm::Context context) {
    return [&forest, context](pm::Literal literal) {
      const auto stated = pm::literals(context);
      return std::ranges::find(stated, literal) != stated.end() ||
             implies(forest, context, literal);
    };
  };
  if (std::ranges::all_of(pm::literals(b), implied_by(a))) return b;
  pm::Context common = keep_literals(forest, a, implied_by(b));
  if (common == a) return a;
  for (const pm::Literal literal : pm::literals(b)) {
    if (implied_by(a)(literal)) common = pm::assume(forest, common, literal);
  }
  return common == nullptr ? a : common;
}

}  // namespace pmsc::supercompiler
