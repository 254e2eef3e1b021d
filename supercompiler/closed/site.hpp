#pragma once

#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "pm/graph.hpp"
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

  pm::Linears args;
  /// By stage, with no joins, and without those that the read has too. Unlike the node's domain,
  /// they are exact in a loop that can be left early.
  std::vector<Requirement> requirements;
  pm::Tree reaches = nullptr;  ///< Affine: it writes the read's cell, and before the read.
};

enum class Subscripts : std::uint8_t { solved, kept };

/// Throws `NoClosedForm` if the instances are not an affine set.
Site site_of(const Reading& reading, pm::NodeId write, int first_local, Subscripts subscripts);

/// Has the run computed this run-time integer wherever the site's instance runs?
bool is_known(const Reading& reading, const Site& site, pm::Var atom);

/// The stage of the requirements after which a run-time integer has been computed.
int stage_of(const pm::Graph& graph, pm::Var atom);

/// An affine Boolean tree: instance `a_at` of node `a` runs before `b_at` of `b`.
pm::Tree precedes(pm::Graph& graph, pm::NodeId a, const pm::Linears& a_at, pm::NodeId b,
                  const pm::Linears& b_at);

/// The only value of its innermost local at which an expression can be zero.
std::optional<std::pair<pm::Var, pm::Linear>> root_of(pm::Forest& forest,
                                                      const pm::Linear& expression);

}  // namespace pmsc::supercompiler
