#pragma once

#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "pm/graph.hpp"
#include "pm/strides.hpp"
#include "pm/tree/operations.hpp"
#include "sre/question.hpp"

namespace pmsc::supercompiler {

/// Thrown, with the reason, where no closed form would be exact.
class NoClosedForm : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A question, and what is known wherever its read runs.
struct Reading {
  pm::Graph* graph = nullptr;
  sre::Question question;
  pm::Context context = nullptr;
  pm::Tree cell = nullptr;       ///< A value tree.
  std::vector<pm::Tree> guards;  ///< The conditions of its domain that have predicates.
  pm::Tree domain = nullptr;     ///< An affine Boolean tree: what the context cannot express.
  /// No loop nest of the routine needs a local from this one on. So these can name a second
  /// instance of a write, to be compared with one whose locals start at 0.
  int first_spare_local = 0;
};

/// `context` is not null, and holds wherever the question is asked.
Reading reading_of(pm::Graph& graph, const sre::Question& question, pm::Context context);

/// May an answer ask for this run-time integer wherever the read runs? It may if the run has
/// computed it by then, or if it says which instance of the read is meant, as it can where the read
/// is that of a copy. A search needs the latter to stop at the read.
bool is_known(const Reading& reading, pm::Var atom);

/// One condition for a write to run. It may be tested only where those of lower `stage` hold.
struct Requirement {
  int stage = 0;
  pm::Tree condition = nullptr;
};

/// The instances of one write, as the read sees them: the variable of the loop at depth d is
/// `local(first_local + d)`, unless the subscripts fix it.
struct Site {
  pm::NodeId write = pm::no_node;
  std::vector<int> directions;  ///< Of its loops: 1 for one that counts up, and -1.
  pm::Linears args;
  /// By stage, with no joins, and without those that the read has too. Unlike the node's domain,
  /// they are exact in a loop that can be left early.
  std::vector<Requirement> requirements;
  pm::Tree reaches = nullptr;  ///< Affine: it writes the read's cell, and before the read.
  pm::Tree earlier = nullptr;  ///< The second half of that.
};

enum class Subscripts : std::uint8_t { solved, kept };

/// The ways in which the loops around a write may count. A step of unknown sign makes two. Throws
/// `NoClosedForm` if there are too many.
std::vector<std::vector<int>> directions_of(const Reading& reading, pm::NodeId write);

/// Only the instances in loops that count in these directions.
Site site_of(const Reading& reading, pm::NodeId write, std::vector<int> directions, int first_local,
             Subscripts subscripts);

/// Where a step is no constant, "k is a whole number of steps from j" is not affine. The making of
/// a closed form takes it for a predicate of this node, with the arguments `j - k` and the step.
constexpr pm::NodeId whole_steps = 1 << 29;

/// The tree with a test of a remainder for each such predicate.
pm::Tree with_remainders(pm::Forest& forest, pm::Tree tree);

/// Has the run computed this run-time integer wherever the site's instance runs?
bool is_known(const Reading& reading, const Site& site, pm::Var atom);

/// The stage of the requirements after which a run-time integer has been computed.
int stage_of(const pm::Graph& graph, pm::Var atom);

/// An affine Boolean tree: the site's instance runs before instance `at` of `node`, if both run.
pm::Tree precedes(const Reading& reading, const Site& site, pm::NodeId node, const pm::Linears& at);

/// The only value of its innermost local at which an expression can be zero.
std::optional<std::pair<pm::Var, pm::Linear>> root_of(pm::Forest& forest,
                                                      const pm::Linear& expression);

}  // namespace pmsc::supercompiler
