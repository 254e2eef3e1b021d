#pragma once

// The small language that the effect rules work on: the paper's constructors, and no jumps.
// A jump has become guards on what it skips, and an early end of each loop that it leaves.

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/routine.hpp"
#include "pm/graph.hpp"

namespace pmsc::pm {

struct Statement;
using Block = std::vector<Statement>;

/// Runs one node: reads its ports and then, if it is a write, stores into its cell.
struct Compute {
  NodeId node = no_node;
};

struct If {
  /// A Boolean tree: affine, or one predicate or join that was computed earlier in this block or
  /// one around it, at the indices of its own loops.
  Tree condition = nullptr;
  Block then_block;
  Block else_block;
  core::Snippet source;
};

/// If the loop has a `trip` node, that node is computed by this statement.
struct Repeat {
  LoopId loop = 0;
  Block body;
};

/// In a loop with a `trip` node, only an iteration that reaches this is followed by another.
/// Such a loop has at most one, as the last statement of its body or of a branch of an IF that is,
/// in the same sense, last.
struct Next {};

struct Statement {
  std::variant<Compute, If, Repeat, Next> node;
};

/// A run-time integer may be used after its node, in the same block and those inside it.
/// The nodes have no domains, ranks, loops, contexts or sources yet; those that the body does not
/// name are ignored. The graph has its root domain.
struct Program {
  Graph graph;
  Block body;
  PortId probe;  ///< The read that was added for `Options::probe`.
};

/// An expression that the user gave in a query or an option. A reference in it to variable `n`
/// stands for `names[n]`, whatever that name means where the expression is used.
struct OpenExpr {
  std::string text;
  core::Expr expr;
  std::vector<std::string> names;
};

/// Asks for one more read, which the program does not make: `a(k)@12` or `a(k)@end`. Names in the
/// subscripts that the program does not bind there become `cells` loops around it, in order.
struct Probe {
  std::string variable;
  std::vector<OpenExpr> subscripts;  ///< None for an array: a fresh symbol for each.
  std::optional<int> line;           ///< Just before this line; none for "on return".
};

struct Options {
  core::Settings settings;            ///< Those that suit no variable of a routine are ignored.
  std::vector<OpenExpr> assumptions;  ///< Those with a name that it lacks are ignored.
  std::optional<Probe> probe;
};

/// Throws `core::Error` if the routine is refused, or the options make no sense for it.
std::unique_ptr<Program> lower(const core::Routine& routine, const Options& options);

}  // namespace pmsc::pm
