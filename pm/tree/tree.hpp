#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "pm/arith/linear.hpp"

namespace pmsc::pm {

enum class TestKind : std::uint8_t { zero, nonnegative, predicate };

/// A condition, interned. An affine one is normal: its factors have no common divisor and the
/// first is positive. So `i <= n` may be stored as `n - i >= 0` or as the negation of
/// `i - n - 1 >= 0`, and a printer chooses the way that reads best.
struct Test {
  TestKind kind = TestKind::zero;
  Linear expression;      ///< Of an affine test.
  NodeId node = no_node;  ///< Of a predicate, with `args`.
  Linears args;
  int id = 0;    ///< In order of creation.
  int form = 0;  ///< The same for affine tests whose expressions differ only by a constant.
  std::uint64_t mask = 0;
};

/// A test and its outcome.
struct Literal {
  const Test* test = nullptr;
  bool holds = true;
  bool operator==(const Literal&) const = default;
};

inline bool is_disequality(Literal literal) {
  return literal.test->kind == TestKind::zero && !literal.holds;
}

enum class VertexKind : std::uint8_t {
  none,    ///< The paper's ⊥.
  node,    ///< The term `target{args}`. In an M-tree, it names a `port` of that node.
  value,   ///< The tuple `args`.
  call,    ///< Continue in function `target` of an answer, with `args`.
  search,  ///< Continue in search `target` of a closed form.
  branch,  ///< `test ? then : otherwise`.
  both,    ///< M-tree: the union `&` of `then` and `otherwise`.
  /// M-tree: the union `@` of `then` over `local(target)` from `args[0]` to `args[1]`, or over
  /// all integers if there are no `args`. This is the one binder: substitution does not rename it.
  each,
};

struct Vertex;
/// Trees are immutable, hash-consed DAGs, so equal trees are equal pointers. S-trees, M-trees,
/// unfoldings and folded graphs all use them, and so do two simpler things:
///   - a *value tree* has `value` leaves: it is a piecewise affine integer or cell;
///   - a *Boolean tree* has the leaves `yes` (the empty tuple) and `none`.
using Tree = const Vertex*;

struct Vertex {
  VertexKind kind = VertexKind::none;
  int target = 0;
  int port = 0;
  Linears args;
  const Test* test = nullptr;
  Tree then = nullptr;
  Tree otherwise = nullptr;
  int id = 0;              ///< In order of creation.
  std::uint64_t mask = 0;  ///< Of all the atoms in and below it.
  std::uint32_t size = 1;  ///< Its number of leaves when written as a tree; saturates.
  bool partial = false;    ///< Some leaf is ⊥.
};

inline bool is_leaf(Tree tree) { return tree->then == nullptr; }
inline bool is_none(Tree tree) { return tree->kind == VertexKind::none; }

inline bool has_predicate(Tree tree) { return (tree->mask & predicate_bit) != 0; }
inline bool has_runtime_integer(Tree tree) { return (tree->mask & runtime_bit) != 0; }
inline bool has_runtime_integer(const Test* test) { return (test->mask & runtime_bit) != 0; }
inline bool is_symbolic(Tree tree) { return (tree->mask & symbolic_bit) != 0; }
inline bool is_symbolic(const Test* test) { return (test->mask & symbolic_bit) != 0; }
/// Does a tree or a test have a predicate or a run-time integer, whose value only a run knows?
template <typename TreeOrTest>
bool needs_the_run(const TreeOrTest* asked) {
  return (asked->mask & (predicate_bit | runtime_bit)) != 0;
}

class Solver;

/// Owns and interns the atoms, tests, trees and contexts of one routine. One thread at a time may
/// make things in it; any number may read what has been made.
class Forest {
 public:
  Forest();
  ~Forest();
  Forest(const Forest&) = delete;
  Forest& operator=(const Forest&) = delete;

  Var parameter(int variable) { return variable_atom(AtomKind::parameter, variable); }
  Var index(int position) { return variable_atom(AtomKind::index, position); }
  Var cell(int dimension) { return variable_atom(AtomKind::cell, dimension); }
  /// Locals below 0 are reserved for the operations in pm/tree.
  Var local(int number) { return variable_atom(AtomKind::local, number); }
  Var invariant(int number) { return variable_atom(AtomKind::invariant, number); }
  Var runtime(NodeId node, Linears args);
  /// Multiplied out, so that equal polynomials are equal expressions.
  Linear product(const Linear& a, const Linear& b);
  /// Plain multiples of the divisor are left out of the dividend.
  Linear remainder(Linear dividend, const Linear& divisor);
  /// `dividend / divisor`, rounded down, for a positive divisor. Whole multiples are moved out of
  /// the quotient, so that its factors and constant are in [0, divisor).
  Linear floor(const Linear& dividend, const Integer& divisor);
  /// `index(0), ..., index(count - 1)`.
  Linears indices(int count);

  Tree none();
  Tree yes();
  Tree node(NodeId node, Linears args, int port = 0);
  Tree value(Linears tuple);
  Tree leaf(VertexKind kind, int target, Linears args, int port = 0);

  /// These return a subtree itself if the condition is constant or both subtrees are the same.
  Tree branch(const Test* test, Tree then, Tree otherwise);
  /// `branch` with these sides in place of its own.
  Tree with_sides(Tree branch, Tree then, Tree otherwise);
  Tree if_literal(Literal condition, Tree then, Tree otherwise);
  Tree if_zero(const Linear& expression, Tree then, Tree otherwise);
  Tree if_nonnegative(const Linear& expression, Tree then, Tree otherwise);
  Tree if_predicate(NodeId node, Linears args, Tree then, Tree otherwise);

  /// The normal form of an affine condition. If that is a constant, there is no test.
  Literal literal(TestKind kind, Linear expression);

  /// Boolean trees of at most one test.
  Tree zero(const Linear& expression) { return if_zero(expression, yes(), none()); }
  Tree nonnegative(const Linear& expression) { return if_nonnegative(expression, yes(), none()); }
  Tree boolean(Literal literal);

  Tree both(Tree first, Tree second);
  Tree each(int local, Linears bounds, Tree body);

  Solver& solver();

 private:
  Var variable_atom(AtomKind kind, int number);
  struct Tables;
  std::unique_ptr<Tables> tables_;
};

/// The literal that a Boolean tree of exactly one test is.
std::optional<Literal> as_literal(Tree boolean);

/// Every distinct vertex of the DAG, each before the vertices first reached through it.
std::vector<Tree> vertices(Tree tree);

bool mentions(const Test& test, Var var);
bool mentions(Tree tree, Var var);

/// Those that a test reads: its own, or the arguments of its predicate.
inline std::span<const Linear> expressions_of(const Test& test) {
  return test.kind == TestKind::predicate ? test.args : std::span(&test.expression, 1);
}

/// Those of a branch's test, or the arguments of any other vertex.
inline std::span<const Linear> own_expressions(Tree vertex) {
  return vertex->test != nullptr ? expressions_of(*vertex->test) : vertex->args;
}

inline std::vector<Var> own_atoms(Tree vertex) { return atoms_in(own_expressions(vertex)); }

}  // namespace pmsc::pm
