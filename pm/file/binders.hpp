#pragma once

#include <span>
#include <string>
#include <unordered_set>
#include <vector>

#include "pm/graph.hpp"

// What a printer needs to write a tree as the paper does: with named variables only.

namespace pmsc::pm {

/// A division or `let` vertex, or the variable of an `@` vertex.
struct Binder {
  Var atom = nullptr;
  std::string name;
  std::string remainder;  ///< Of a division.
};

struct NamedLinear {
  struct Term {
    std::string name;
    Integer factor;
  };
  std::vector<Term> terms;  ///< Parameters first, and the innermost variable last.
  Integer constant;
};

/// The names in scope during a walk down a tree.
class Binders {
 public:
  /// Both must outlive the object.
  Binders(const Graph& graph, std::span<const std::string> indices);

  /// The same node, with nothing bound.
  [[nodiscard]] Binders outermost() const { return {*graph_, indices_}; }

  /// Can the vertex be written without a new division or `let`?
  [[nodiscard]] bool covers(Tree vertex) const;
  /// Binds the quotients and run-time integers that the vertex needs, inner ones first.
  std::vector<Binder> bind_atoms(Tree vertex);
  /// Binds the variable of an `@` vertex.
  std::string bind_local(Var local);
  /// Forgets that many of the latest binders.
  void release(std::size_t count) { bound_.resize(bound_.size() - count); }

  /// Uses a remainder where that is shorter: `i - 2*q1` is `r1`.
  [[nodiscard]] NamedLinear named(const Linear& expression) const;

 private:
  [[nodiscard]] const Binder* find(Var atom) const;
  [[nodiscard]] std::string name(Var atom) const;
  [[nodiscard]] std::string fresh(char letter) const;

  const Graph* graph_;
  std::span<const std::string> indices_;
  std::vector<Binder> bound_;
};

/// The subtrees to write once and then refer to, so that the text of a DAG is linear in its size.
/// The walk that finds them does not go below `@` vertices.
std::unordered_set<Tree> shared_subtrees(Tree tree);

}  // namespace pmsc::pm
