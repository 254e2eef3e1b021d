#include "supercompiler/closed/levels.hpp"

#include <algorithm>

#include "pm/tidy/logic.hpp"

namespace pmsc::supercompiler {
namespace {

int deepest_level(const pm::Linears& expressions) {
  int level = -1;
  for (const pm::Linear& expression : expressions) level = std::max(level, level_of(expression));
  return level;
}

}  // namespace

int level_of(const pm::Linear& expression) {
  int level = -1;
  for (const auto& [atom, factor] : expression.summands()) {
    level = std::max(level,
                     atom->kind == pm::AtomKind::local ? atom->number : deepest_level(atom->args));
  }
  return level;
}

int level_of(const pm::Test* test) {
  return std::max(level_of(test->expression), deepest_level(test->args));
}

int level_of(pm::Tree boolean) {
  int level = -1;
  for (const pm::Test* test : pm::tests_of(boolean)) level = std::max(level, level_of(test));
  return level;
}

pm::Integer innermost_factor(const pm::Linear& expression) {
  const int level = level_of(expression);
  pm::Integer found = 0;
  for (const auto& [atom, factor] : expression.summands()) {
    if (atom->kind == pm::AtomKind::local && atom->number == level) found = factor;
    if (deepest_level(atom->args) == level) return 0;
  }
  return found;
}

int bound_side(pm::Literal literal) {
  if (literal.test->kind != pm::TestKind::nonnegative) return 0;
  const int side = innermost_factor(literal.test->expression).sign();
  return literal.holds ? side : -side;
}

}  // namespace pmsc::supercompiler
