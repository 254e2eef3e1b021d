#pragma once

#include <vector>

#include "supercompiler/drive/driving.hpp"
#include "supercompiler/fold/configuration.hpp"

namespace pmsc::supercompiler {

/// Widens one configuration until it covers each return to its blender.
///
/// The term becomes the affine hull of the terms met: `B1{i - 1, j}` and `B1{i - 2, j}` give
/// `B1{k, j}`, so "the column stays j" survives. Of the constraints and facts that a return brings
/// with it, restated for `k`, it keeps those that also hold on entry and at each later return.
///
/// Each widening adds a variable, of which there are at most as many as arguments, or else drops a
/// constraint or a fact from a finite list. So only finitely many can follow each other.
class Generalisation {
 public:
  /// New variables are numbered from `next_variable`, which is advanced.
  Generalisation(const Task& task, Configuration entry, int& next_variable);

  /// Widens to cover a return, whose `facts` are those learnt on the way to it. `facts` must be as
  /// they were at the entry.
  void widen(const Configuration& recurrence, Facts& facts);

  /// Starts from the configuration of a finished function that the entry matches, and keeps what
  /// the entry knows too.
  void weaken(const Configuration& finished, Facts& facts);

  [[nodiscard]] const Configuration& general() const { return general_; }

 private:
  void take_hull(bool of_everything);
  void propose(const Configuration& recurrence);
  void keep_true_at(const Configuration& recurrence);
  void keep_true_on_entry(Facts& facts);
  void settle_context();

  Task task_;
  Configuration entry_;
  pm::Context outer_;  ///< What the result knows about the variables above it.
  int* next_variable_;
  std::vector<pm::Linears> moves_;  ///< For each return, its arguments minus those on entry.
  Configuration general_;
  std::vector<pm::Literal> constraints_;  ///< What `general_` knows beyond `outer_` and its domain.
  std::size_t widenings_ = 0;
};

}  // namespace pmsc::supercompiler
