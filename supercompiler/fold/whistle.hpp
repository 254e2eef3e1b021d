#pragma once

#include <cstddef>
#include <optional>
#include <unordered_map>
#include <vector>

#include "supercompiler/fold/configuration.hpp"

namespace pmsc::supercompiler {

/// A configuration on the path being driven.
struct Ancestor {
  const Configuration* configuration = nullptr;
  std::size_t facts_below = 0;  ///< The size of the stack of facts when it was reached.
  int function = 0;             ///< 0 if it has not been generalised.
  bool peeled = false;          ///< A first lap in front of its own function: never generalised.
};

/// Watches the path, and blows when a blender recurs on it. Driving is then given up as far as the
/// earlier configuration, which is generalised. A graph has finitely many blenders, so the whistle
/// blows on every infinite path.
class Whistle {
 public:
  void enter(const Ancestor& ancestor);
  /// Returns the recurrence, with the latest facts learnt on the way to it, if the whistle has
  /// blown for this ancestor.
  std::optional<Configuration> leave();

  [[nodiscard]] bool may_peel(pm::Tree term) const;

  /// The nearest ancestor that `reached` repeats, or null. It is below function `above`, if that
  /// is not 0.
  const Ancestor* blow(const Configuration& reached, const Facts& facts, int above);

 private:
  std::vector<Ancestor> path_;
  std::unordered_map<pm::NodeId, std::vector<std::size_t>> places_;
  std::optional<Configuration> recurrence_;
  std::size_t blown_for_ = 0;
};

}  // namespace pmsc::supercompiler
