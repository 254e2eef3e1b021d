#include "pm/tidy/constraints.hpp"

namespace pmsc::pm {

Literal substituted(Forest& forest, Literal literal, const Substitution& substitution) {
  const Literal result = forest.literal(literal.test->kind,
                                        substitute(forest, literal.test->expression, substitution));
  return {result.test, result.holds == literal.holds};
}

void add_variable(int number, VariableSet& found) {
  const auto position = std::ranges::lower_bound(found, number);
  if (position == found.end() || *position != number) found.insert(position, number);
}

void add_variables(std::span<const Linear> expressions, VariableSet& found) {
  for (const Linear& expression : expressions) {
    for (const Summand& summand : expression.summands()) {
      if (summand.var->kind == AtomKind::index) add_variable(summand.var->number, found);
      add_variables(summand.var->args, found);
    }
  }
}

void add_variables(const Test& test, VariableSet& found) {
  add_variables(expressions_of(test), found);
}

VariableSet variables_of(Tree tree) {
  VariableSet found;
  if (is_leaf(tree)) {
    add_variables(tree->args, found);
    return found;
  }
  for (const Tree vertex : vertices(tree)) add_variables(own_expressions(vertex), found);
  return found;
}

Context forget_variables(Forest& forest, Context context, int first, const VariableSet& live) {
  VariableSet own;
  return keep_literals(forest, context, [&](Literal literal) {
    own.clear();
    add_variables(*literal.test, own);
    return std::ranges::all_of(own, [&](int number) {
      return number < first || std::ranges::binary_search(live, number);
    });
  });
}

Context common_context(Forest& forest, Context a, Context b) {
  if (a == b) return a;
  const auto implied_by = [&forest](Context context) {
    return [&forest, context](Literal literal) {
      const auto stated = literals(context);
      return std::ranges::find(stated, literal) != stated.end() ||
             implies(forest, context, literal);
    };
  };
  if (std::ranges::all_of(literals(b), implied_by(a))) return b;
  Context common = keep_literals(forest, a, implied_by(b));
  if (common == a) return a;
  for (const Literal literal : literals(b)) {
    if (implied_by(a)(literal)) common = assume(forest, common, literal);
  }
  return common == nullptr ? a : common;
}

}  // namespace pmsc::pm
