#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lint/analysis.hpp"

namespace pmsc::lint {

/// Circumstances under which something happens.
struct Scenario {
  pm::Context context = nullptr;
  std::vector<pm::Literal> outcomes;  ///< Of predicates.
  /// The values of opaque parts of logical expressions, such as `lsame(uplo, 'U')`.
  struct Proposition {
    const pm::Formula* formula = nullptr;
    pm::Linears at;
    bool holds = true;
  };
  std::vector<Proposition> propositions;
  /// Families of writes of which no instance ran.
  std::vector<supercompiler::Candidate> idle;
  /// The tests that lead to the event itself, and not merely to its statement.
  std::vector<pm::Literal> causes;
  std::size_t idle_causes = 0;   ///< So many of `idle` are such causes too.
  std::vector<pm::Var> defined;  ///< Run-time integers that are tied to their values.
  int values_followed = 0;
  bool guessed = false;  ///< A recursion was cut short, so this may be impossible.
};

/// Looks for a run in which a statement is reached and something happens there.
///
/// It knows more than the model does: a test of a flag or a status, such as `info /= 0`, is
/// followed back to the assignments that can give it that outcome. That is how the argument checks
/// at the top of a routine come to bound its parameters. It takes a call that may write a cell to
/// write it. "None" is a proof; when the search is too long the result is a `guessed` scenario.
class ScenarioFinder {
 public:
  explicit ScenarioFinder(Analysis& analysis) : analysis_(analysis), graph_(analysis.graph()) {}

  /// The read sees one of the inputs or undefined cells that are `wanted`.
  std::optional<Scenario> seeing(pm::PortId read, const std::function<bool(pm::NodeId)>& wanted);

  /// The node runs at an instance where an affine Boolean tree holds.
  std::optional<Scenario> running(pm::NodeId node, pm::Tree where);

 private:
  /// The rest of the search. True ends it.
  using Next = std::function<bool(const Scenario&)>;
  using NextWithLeaf = std::function<bool(pm::Tree leaf, const Scenario&)>;
  using NextWithValue = std::function<bool(const pm::Linear&, const Scenario&)>;
  using NextWithPair = std::function<bool(const pm::Linear&, const pm::Linear&, const Scenario&)>;
  /// Where a tree comes from: its answer, with the instance that was asked about.
  struct Frame {
    const supercompiler::Answer* answer = nullptr;
    pm::Substitution instance;
    int calls = 0;
    bool is_cause = false;
  };

  std::optional<Scenario> find(pm::NodeId node,
                               const std::function<bool(const Scenario&, const Next&)>& event);
  bool walk(pm::Tree tree, const Frame& frame, const Scenario& known, const NextWithLeaf& next);
  bool walk_search(const supercompiler::Search& search, const Frame& frame, const Scenario& known,
                   const NextWithLeaf& next);
  bool all_hold(std::span<const pm::Tree> booleans, const Scenario& known, const Next& next,
                bool is_cause = false);
  bool suppose(pm::Literal literal, const Scenario& known, bool is_cause, const Next& next);
  bool evaluates_to(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at, bool truth,
                    const Scenario& known, const Next& next);
  bool narrowed(pm::Literal literal, const Scenario& known, const Next& next);
  bool each_pair(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at,
                 const Scenario& known, const NextWithPair& next);
  bool each_value(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at,
                  const Scenario& known, const NextWithValue& next);
  bool define_integers(const Scenario& known, const Next& next);
  bool each_source(pm::PortId port, const pm::Linears& at, const Scenario& known,
                   const NextWithLeaf& next);
  supercompiler::Candidate instance_of(const supercompiler::Candidate& candidate,
                                       const Frame& frame);
  std::vector<pm::Tree> consequences_of_idle(const Scenario& known);

  Analysis& analysis_;
  pm::Graph& graph_;
  std::map<const pm::Formula*, std::size_t> formulas_;  ///< Numbers those whose values are unknown.
  int steps_left_ = 0;
  int next_local_ = 0;
};

}  // namespace pmsc::lint
