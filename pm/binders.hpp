#pragma once

#include <span>
#include <string>
#include <vector>

#include "pm/graph.hpp"
#include "pm/text.hpp"

// In a tree, a quotient or a run-time integer is an atom of an expression. The paper, the model
// file and the JSON have named variables only, so a printer puts a division or `let` vertex just
// above the first vertex on a path that needs the atom.

namespace pmsc::pm {

/// A division or `let` vertex, or the variable of an `@` vertex.
struct Binder {
  Var atom = nullptr;
  std::size_t number = 0;  ///< Among those in scope, from 1.
  std::string name;
  std::string remainder;  ///< Of a division.
};

/// The names in scope during a walk down a tree.
class Binders {
 public:
  /// All must outlive the object. `locals` names those that no `bind_local` binds.
  Binders(const Graph& graph, std::span<const std::string> indices,
          std::span<const std::string> locals = {});

  /// The same node, with nothing bound.
  [[nodiscard]] Binders outermost() const { return {*graph_, indices_, locals_}; }

  /// Can the expressions be written without a new division or `let`?
  [[nodiscard]] bool covers(std::span<const Linear> needed) const;
  /// Binds the quotients and run-time integers in the expressions, inner ones first.
  std::vector<Binder> bind_atoms(std::span<const Linear> needed);
  /// Binds the variable of an `@` vertex.
  std::string bind_local(Var local);
  /// Forgets that many of the latest binders.
  void release(std::size_t count) { bound_.resize(bound_.size() - count); }

  [[nodiscard]] NamedLinear named(const Linear& expression) const;
  /// The same, with a remainder where that is shorter: `i - 2*q1` is `r1`.
  [[nodiscard]] NamedLinear shortest(const Linear& expression) const;
  /// The letter and the number, as a name that no parameter, index or local has.
  [[nodiscard]] std::string unused(char letter, std::size_t number) const;

 private:
  [[nodiscard]] const Binder* find(Var atom) const;
  [[nodiscard]] std::string name(Var atom) const;

  const Graph* graph_;
  std::span<const std::string> indices_;
  std::span<const std::string> locals_;
  std::vector<Binder> bound_;
};

}  // namespace pmsc::pm
