#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "pm/tree/context.hpp"

namespace pmsc::pm {

/// Values of variables. Those that it does not name are 0.
using Witness = std::vector<std::pair<Var, std::int64_t>>;

/// The solver's knowledge of what only a run computes: see `set_facts`.
///
/// The facts of a predicate go into the contexts on its two sides. Those of a run-time integer may
/// have cases, so they stay outside, and serve only to show that a side of a test is empty.
class KnownFacts {
 public:
  void set(NodeId node, Tree facts);

  /// Changes whenever facts are taken back.
  [[nodiscard]] int edition() const { return edition_; }

  /// Quickly: may the facts change the split of this context by this test?
  [[nodiscard]] bool bear_on(Context context, const Test* test) const;
  /// Either side may be null, or both.
  Split split(Forest& forest, Context context, const Test* test);

 private:
  [[nodiscard]] Tree of(NodeId node) const;
  Tree of_instance(Forest& forest, Var integer);
  std::vector<Tree> near(Forest& forest, Context context, const Test* test);

  int edition_ = 0;
  int count_ = 0;  ///< Of the nodes that have facts.
  std::vector<Tree> by_node_;
  std::unordered_map<Var, Tree> instances_;
  std::unordered_map<Context, const Witness*> solutions_;  ///< That may satisfy the facts too.
  std::uint64_t mask_ = 0;  ///< Meets the mask of each run-time integer that has facts.
};

}  // namespace pmsc::pm
