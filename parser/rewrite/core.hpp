#pragma once

// Makes and walks pieces of the core language. What is made here has no position until `finish`.

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/routine.hpp"
#include "parser/vocabulary.hpp"

namespace pmsc::parser::rewrite {

Expr constant(Value value, Type type);
Expr integer(std::int64_t value);
Expr logical(bool value);
/// 0 or 1 in a numeric type.
Expr number(int value, Type type);
std::optional<std::int64_t> integer_of(const Expr& expr);

Expr operation(Op op, Type type, std::vector<Expr> operands);
Expr convert(Expr value, Type type);
/// Brings the operands to one type. Integer constants are folded, and `x + 0` or `x * 1` is `x`.
Expr binary(Op op, Expr left, Expr right);
Expr negated(Expr test);

inline Expr operator+(Expr a, Expr b) { return binary(Op::add, std::move(a), std::move(b)); }
inline Expr operator-(Expr a, Expr b) { return binary(Op::subtract, std::move(a), std::move(b)); }
inline Expr operator*(Expr a, Expr b) { return binary(Op::multiply, std::move(a), std::move(b)); }
inline Expr operator/(Expr a, Expr b) { return binary(Op::divide, std::move(a), std::move(b)); }

Condition test_of(Expr test);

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

/// The bodies and branches of a statement.
std::vector<Block*> blocks_of(Statement& statement);

}  // namespace pmsc::parser::rewrite
