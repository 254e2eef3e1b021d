#pragma once

#include <set>
#include <unordered_map>

#include "core/routine.hpp"

// Questions about the syntax tree that need no knowledge of values.

namespace pmsc::pm::lowering {

using Variables = std::set<core::VariableId>;

inline const core::Reference& reference_in(const core::Expr& expression) {
  return std::get<core::Reference>(expression.node);
}

/// What a loop may do while it runs.
struct Outline {
  Variables written;    ///< Its own variable is not among them.
  std::set<int> exits;  ///< The labels outside it that it jumps to.
};

/// Remembers each outline, so that a nest is walked once and not once for each level.
class Outlines {
 public:
  const Outline& of(const core::Statement& loop);

 private:
  void collect(const core::Block& block, Outline& outline);
  void collect(const core::Condition& condition, Outline& outline);
  std::unordered_map<const core::Statement*, Outline> known_;
};

/// Numbers the labels in the order of the text.
void number_labels(const core::Block& block, std::unordered_map<int, std::size_t>& order);

bool refers_to(const core::Expr& expression, core::VariableId variable);

/// Does the loop only assign array elements that its variable selects, as `y(i) = 0` does?
bool is_elementwise(const core::Do& loop);

/// Do two expressions have one value, if nothing is written between them?
bool are_alike(const core::Expr& a, const core::Expr& b);

}  // namespace pmsc::pm::lowering
