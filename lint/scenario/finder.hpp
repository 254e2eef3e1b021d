#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "lint/analysis.hpp"
#include "lint/scenario/scenario.hpp"

namespace pmsc::lint {

/// Looks for a run in which a statement is reached and something happens there.
///
/// It knows more than the model does, since it follows a test of a flag or a status back to the
/// assignments that can give it that outcome. Can the last line here read an unset `t`?
///
///     info = 0                  ! S1
///     if (n < 1) info = -1      ! S2
///     if (x > 0) info = -2      ! S3 if P1
///     if (n >= 1) t = 1
///     if (info == 0) y = t      ! P2
///
///   1. The *event* comes first: the read's closed form ends in the unset cell only if `n <= 0`.
///      The scenario takes that as a bound.
///   2. The statement must be reached, so it supposes P2, and follows `info` to its sources.
///   3. It *chooses* an outcome of P1. If that is true, the source is S3, and -2 is not 0. The
///      contradiction rests on the choice, so the other outcome is tried.
///   4. Then the source is S2 or S1. But -1 is not 0, and S1 needs `n >= 1`, against the bound.
///
/// No choice is left, so there is no scenario, and lint is silent. That is a proof, given that a
/// call writes each cell that it may write. A search that is too long gives a `guessed` scenario.
///
/// The search is depth-first, and each step is given the rest of it to call, as `next`. A step that
/// returns false has left in `blame_` the choices on which the contradiction rests. The search
/// jumps back over all other choices, so unrelated conditions do not multiply its work.
/// A scenario points into its finder.
class ScenarioFinder {
 public:
  explicit ScenarioFinder(Analysis& analysis) : analysis_(analysis), graph_(analysis.graph()) {}

  /// The read sees one of the inputs or undefined cells that are `wanted`, where the affine
  /// Boolean tree `where` holds.
  std::optional<Scenario> seeing(pm::PortId read, pm::Tree where,
                                 const std::function<bool(pm::NodeId)>& wanted);

  /// The node runs at an instance where an affine Boolean tree holds.
  std::optional<Scenario> running(pm::NodeId node, pm::Tree where);

 private:
  /// The rest of the search. True ends it.
  using Next = std::function<bool(const Scenario&)>;
  using NextWithLeaf = std::function<bool(pm::Tree leaf, const Scenario&)>;
  using NextWithValue = std::function<bool(const pm::Linear&, const Scenario&)>;
  using NextWithPair = std::function<bool(const pm::Linear&, const pm::Linear&, const Scenario&)>;
  using Event = std::function<bool(const Scenario&, const Next&)>;
  /// Where a tree comes from: its answer, with the instance that was asked about.
  struct Frame {
    const supercompiler::Answer* answer = nullptr;
    pm::Substitution instance;
    int calls = 0;
    bool is_cause = false;
  };

  // choices.cpp
  bool choose(const Scenario& known, std::size_t count,
              const std::function<bool(std::size_t, const Scenario&)>& alternative);
  bool is_exhausted();
  bool fail(const Choices& because);
  bool narrowed(pm::Literal literal, const Scenario& known, const Next& next);
  Choices excluding(pm::Literal literal, const Scenario& known);
  static Next afresh(const Scenario& known, const Next& next);

  // walk.cpp
  std::optional<Scenario> find(pm::NodeId node, const Event& event);
  std::optional<Scenario> attempt(pm::NodeId node, const Event& event);
  bool walk(pm::Tree tree, const Frame& frame, const Scenario& known, const NextWithLeaf& next);
  bool all_hold(std::span<const pm::Tree> booleans, const Scenario& known, const Next& next,
                bool is_cause = false);
  bool suppose(pm::Literal literal, const Scenario& known, bool is_cause, const Next& next);

  // searches.cpp
  bool walk_search(const supercompiler::Search& search, const Frame& frame, const Scenario& known,
                   const NextWithLeaf& next);
  supercompiler::Candidate instance_of(const supercompiler::Candidate& candidate,
                                       const Frame& frame);

  // idle.cpp
  std::vector<Supposed<pm::Tree>> consequences_of_idle(pm::NodeId node, const Scenario& known);
  bool all_follow(std::span<const Supposed<pm::Tree>> booleans, const Scenario& known,
                  const Next& next);

  // values.cpp
  bool evaluates_to(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at, bool truth,
                    const Scenario& known, const Next& next);
  bool proposition_is(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at,
                      bool truth, const Scenario& known, const Next& next);
  bool each_pair(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at,
                 const Scenario& known, const NextWithPair& next);
  bool each_value(const pm::Formula& formula, pm::NodeId node, const pm::Linears& at,
                  const Scenario& known, const NextWithValue& next);
  bool each_source(pm::PortId port, const pm::Linears& at, const Scenario& known,
                   const NextWithLeaf& next);
  bool term_is(pm::Tree term, bool truth, const Scenario& known, const Next& next);
  bool each_value(pm::Tree term, const Scenario& known, const NextWithValue& next);

  // flags.cpp
  bool compares_to(const pm::Formula& comparison, pm::NodeId node, const pm::Linears& at,
                   bool truth, const Scenario& known, const Next& next);

  // definitions.cpp
  bool define_atoms(const Scenario& known, const Next& next);
  bool define(pm::Var atom, const Scenario& known, const Next& next);
  bool define_blender(pm::Var atom, const Scenario& known, const Next& next);

  Analysis& analysis_;
  pm::Graph& graph_;
  std::map<const pm::Formula*, std::size_t> formulas_;  ///< Numbers those whose values are unknown.
  std::deque<supercompiler::Candidate> candidates_;
  pm::Context start_ = nullptr;  ///< What is known before any choice.
  Choices blame_;
  int steps_left_ = 0;
  int next_local_ = 0;
};

}  // namespace pmsc::lint
