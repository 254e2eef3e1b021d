#pragma once

#include <optional>
#include <span>

#include "lint/analysis.hpp"

namespace pmsc::lint {

/// Two accesses to one cell, of which at least one writes, in different iterations of a loop.
struct Conflict {
  const Access* earlier = nullptr;
  const Access* later = nullptr;
};

/// The questions about one loop that decide whether it is parallel. Where the answer is not
/// known, each gives the one that forbids more.
class Dependences {
 public:
  Dependences(Analysis& analysis, const pm::Repeat& repeat, pm::Context around);

  [[nodiscard]] bool contains(pm::NodeId node) const;

  /// A flow dependence if there is one, else an anti or an output dependence.
  std::optional<Conflict> conflict(std::span<const Access> accesses);

  /// Is the read's source always in the read's own iteration?
  bool is_fed_in_iteration(const Access& read);

  /// Does the last iteration write all of the variable, whatever the data?
  bool last_iteration_fills(pm::VariableId variable);

  /// Is there at least one iteration?
  bool always_iterates();

 private:
  bool may_collide(const Access& earlier, const Access& later);
  bool is_in_iteration(pm::NodeId source, const pm::Linears& args, pm::Context context);
  bool stays_in_iteration(pm::Tree source, pm::Context context, std::set<pm::NodeId>& blenders);
  bool stays_in_iteration(const supercompiler::Answer& answer, pm::Tree tree, pm::Context context);
  pm::Tree surely_written(const pm::Block& block, pm::VariableId variable, pm::Context context);
  pm::Tree iterates_at(const pm::Linear& value);

  Analysis& analysis_;
  pm::Graph& graph_;
  pm::Forest& forest_;
  const pm::Repeat& repeat_;
  const pm::Loop& loop_;
  pm::Context around_;  ///< What is known where the loop stands.
};

}  // namespace pmsc::lint
