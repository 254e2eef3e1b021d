#pragma once

#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "pm/isl/counterexample.hpp"
#include "pm/verify.hpp"

// The proofs take trees apart and substitute into them, but never prune them: they must not rest
// on the reasoning that built the model.

namespace pmsc::pm {

/// What holds at some place in a node's domain or trees.
struct Situation {
  std::vector<Tree> affine;  ///< Boolean trees.
  std::vector<Literal> guards;
};

Situation situation_of(const Domain* domain);

/// An instance of a node, in terms of the indices of another.
struct Instantiation {
  NodeId node = no_node;
  Linears args;
};

/// A subtree with no predicate, and what holds there.
struct Fragment {
  Situation situation;
  Tree tree = nullptr;
};

/// Cuts an S-tree below its predicates.
std::vector<Fragment> fragments(Forest& forest, Situation outer, Tree tree);

/// Cuts further, into distinct leaves, ⊥ included.
std::vector<Fragment> leaves_of(Forest& forest, Situation outer, Tree tree);

/// The Boolean tree "these tuples are equal".
Tree equal_tuples(Forest& forest, std::span<const Linear> a, std::span<const Linear> b);

/// The Boolean tree "this affine tree comes to that leaf".
Tree comes_to(Forest& forest, Tree tree, Tree leaf);

/// The arguments of the node's general instance.
Linears indices_of(const UseGraph& uses, NodeId node);

/// Spells the instances in a counterexample.
class Example {
 public:
  Example(const UseGraph& uses, Substitution values) : uses_(&uses), values_(std::move(values)) {}

  /// `S2(3, 1)`. Any value will do for an atom that the claim lacks.
  [[nodiscard]] std::string instance(NodeId node, std::span<const Linear> args) const;
  /// The instance of the node whose indices the claim is about.
  [[nodiscard]] std::string instance(NodeId node) const;
  /// `port R1 of S2(3)`.
  [[nodiscard]] std::string port(PortId port, std::span<const Linear> args) const;
  [[nodiscard]] std::string port(PortId port) const;

 private:
  const UseGraph* uses_;
  Substitution values_;
};

/// Tries claims about a graph, and collects the objections.
class Examiner {
 public:
  using Wording = std::function<std::string(const Example&)>;

  /// Unless it `proves`, it passes over the claims that no counterexample could decide.
  Examiner(const UseGraph& uses, Verdict& verdict, bool proves)
      : uses_(&uses), verdict_(&verdict), proves_(proves) {}

  [[nodiscard]] const UseGraph& uses() const { return *uses_; }
  [[nodiscard]] Forest& forest() const { return uses_->graph->forest; }
  void count_edge() { ++verdict_->edges; }

  /// A counterexample decides only if it is `conclusive` and needs no run-time integer, as not all
  /// their values can happen. One that does not decide is dropped if `proved_otherwise` says so.
  /// Returns whether the claim is true.
  bool require(Constraint constraint, NodeId node, const Claim& claim, const Wording& wording,
               bool conclusive = true, const std::function<bool()>& proved_otherwise = {});
  void object(Constraint constraint, NodeId node, std::string message, bool decided);

  /// Is the node in a loop whose domain may allow more iterations than run?
  [[nodiscard]] bool is_in_dynamic_loop(NodeId node) const;

 private:
  const UseGraph* uses_;
  Verdict* verdict_;
  bool proves_;
};

/// Consistency and well-foundedness of the ports and guards of the S-graph's nodes.
void examine_sources(Examiner& examiner);
/// The same for the filters, and for the ports that they feed.
void examine_filtered_sources(Examiner& examiner);
/// The filters lead to the S-graph's sources, and the destinations are their inverse.
void examine_inversion(Examiner& examiner);

}  // namespace pmsc::pm
