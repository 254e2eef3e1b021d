#pragma once

// Makes and walks pieces of the core language, for the front end and for inlining. What is made
// here may have no position yet.

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/routine.hpp"

namespace pmsc::core::rewriting {

Expr constant(Value value, Type type);
Expr integer(std::int64_t value);
std::optional<std::int64_t> integer_of(const Expr& expr);

Expr operation(Op op, Type type, std::vector<Expr> operands);
Expr convert(Expr value, Type type);

/// Hooks for `walk`, each optional, and each called after the parts of its subject.
struct Visitor {
  /// `read` is false for a target, and for an argument that is not read.
  std::function<void(Expr&, bool read)> expression;
  std::function<void(Argument&)> argument;
  std::function<void(Statement&)> statement;
  std::function<void(Block&)> block;

  // The state of the walk.
  const Statement* current = nullptr;
  std::vector<int> loops_over;  ///< By variable: how many loops around this point it controls.
  std::vector<const Statement*> loops;  ///< Those around this point, outermost first.
  [[nodiscard]] bool controls_loop(VariableId variable) const;
};

void walk(Expr& expr, Visitor& visitor, bool read = true);
void walk(Statement& statement, Visitor& visitor);
void walk(Block& block, Visitor& visitor);

}  // namespace pmsc::core::rewriting
