#pragma once

#include <vector>

#include "supercompiler/drive/driving.hpp"
#include "supercompiler/fold/configuration.hpp"

namespace pmsc::supercompiler {

/// Widens one configuration until it covers each return to its blender.
///
/// Take `if (c(i) > 0) a(j) = ...` in loops over i and j, and a read of `a(j)` at (i, j). Write
/// `B{i, j}` for the blender, the value of `a(j)` after that iteration.
///
///   1. The *entry* is `B{i - 1, j}`. Driving it returns to `B{i - 2, j}`, where `i >= 3`.
///   2. The arguments moved by (-1, 0). So the first gets a variable and the second stays:
///      `B{k, j}` is the affine hull of the two terms. A move by (-1, 1) would give
///      `B{k, i + j - 1 - k}`.
///   3. Constraints are proposed: `k >= i - 1` and `k <= i - 1`, from the entry, and what the
///      return knows, restated for k: with `k = i - 2`, `i >= 3` is `k >= 1`. Facts are restated
///      in the same way.
///   4. Those stay that hold both on entry and at the return: `1 <= k <= i - 1`.
///
/// Driving `B{k, j}` returns to `B{k - 1, j}` with `k >= 2`, which it covers. If it did not, the
/// next widening would drop the constraints that fail there, or give j a variable too.
///
/// Each widening adds a variable, of which there are at most as many as arguments, or else drops a
/// constraint or a fact from a finite list. So only finitely many can follow each other.
class Generalisation {
 public:
  /// New variables are numbered from `next_variable`, which is advanced.
  Generalisation(const Task& task, Configuration entry, int& next_variable);

  /// Widens to cover one more return. `facts` must be as they were at the entry.
  void widen(const Recurrence& recurrence, Facts& facts);

  /// Starts from the configuration of a finished function that the entry matches, and keeps what
  /// the entry knows too.
  void weaken(const Configuration& finished, Facts& facts);

  [[nodiscard]] const Configuration& general() const { return general_; }

 private:
  void take_hull();
  void propose(const Recurrence& recurrence);
  void keep_true_at(const Recurrence& recurrence);
  void keep_true_on_entry(Facts& facts);
  void settle_context();

  Task task_;
  Configuration entry_;
  pm::Context outer_;  ///< What the result knows about the variables above it.
  int* next_variable_;
  std::vector<pm::Linears> moves_;  ///< For each return, its arguments minus those on entry.
  Configuration general_;
  std::vector<pm::Literal> constraints_;  ///< What `general_` knows beyond `outer_` and its domain.
};

}  // namespace pmsc::supercompiler
