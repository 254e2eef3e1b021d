#pragma once

#include <set>
#include <unordered_map>

#include "parser/routine.hpp"

// Questions about the syntax tree that need no knowledge of values.

namespace pmsc::pm::lowering {

using Variables = std::set<parser::VariableId>;

inline const parser::Reference& reference_in(const parser::Expr& expression) {
  return std::get<parser::Reference>(expression.node);
}

/// What a loop may do while it runs.
struct Outline {
  Variables written;    ///< Its own variable is not among them.
  std::set<int> exits;  ///< The labels outside it that it jumps to.
};

/// Remembers each outline, so that a nest is walked once and not once for each level.
class Outlines {
 public:
  const Outline& of(const parser::Statement& loop);

 private:
  void collect(const parser::Block& block, Outline& outline);
  void collect(const parser::Condition& condition, Outline& outline);
  std::unordered_map<const parser::Statement*, Outline> known_;
};

/// Numbers the labels in the order of the text.
void number_labels(const parser::Block& block, std::unordered_map<int, std::size_t>& order);

bool refers_to(const parser::Expr& expression, parser::VariableId variable);

/// Does the loop only assign array elements that its variable selects, as `y(i) = 0` does?
bool is_elementwise(const parser::Do& loop);

/// Do two expressions have one value, if nothing is written between them?
bool are_alike(const parser::Expr& a, const parser::Expr& b);

}  // namespace pmsc::pm::lowering
