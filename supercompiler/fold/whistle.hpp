#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "supercompiler/drive/driving.hpp"
#include "supercompiler/fold/configuration.hpp"

namespace pmsc::supercompiler {

/// A configuration on the path being driven.
struct Ancestor {
  pm::Tree term = nullptr;
  std::size_t facts_below = 0;  ///< The size of the stack of facts when it was reached.
  int function = 0;             ///< 0 if it has not been generalised.
  bool peeled = false;          ///< A first lap in front of its own function: never generalised.
};

/// The whistle decides when driving must stop, lest it never end. Its rule is: *blow when a blender
/// is reached that is already on the path*, whatever the arguments.
///
/// In examples/max.f90, driving `B1{i - 1}` leads to `B1{i - 2}`, and the whistle blows. Folding
/// goes back to `B1{i - 1}`, generalises it to `B1{k}`, and drives that. It leads to `B1{k - 1}`,
/// which is an instance of `B1{k}` and so is folded before the whistle is asked.
///
/// Two kinds of ancestor are passed over: a peeled lap, and a function that folding has chosen not
/// to call. Both arise only while `may_peel`, and a graph has finitely many blenders. So the
/// whistle blows on every infinite path.
class Whistle {
 public:
  void enter(const Ancestor& ancestor);
  void leave();

  /// The number of ancestors.
  [[nodiscard]] std::size_t depth() const { return path_.size(); }

  /// Blows for the nearest ancestor with the same blender, if there is one. Unless `passed_over` is
  /// 0, only the ancestors below that function count.
  [[nodiscard]] std::optional<Recurrence> blow(const Configuration& reached, const Facts& facts,
                                               int passed_over) const;

  /// May one more lap of this blender's loop be driven apart from its function? That lets the first
  /// laps differ from the rest, as they do when one of them settles a loop-invariant test.
  [[nodiscard]] bool may_peel(pm::Tree term) const;

 private:
  /// The depths at which the term's blender is on the path.
  [[nodiscard]] std::span<const std::size_t> visits(pm::Tree term) const;

  std::vector<Ancestor> path_;
  std::unordered_map<pm::NodeId, std::vector<std::size_t>> visits_;
};

}  // namespace pmsc::supercompiler
