#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <unordered_map>

#include "sre/flat_sums.hpp"

namespace pmsc::sre {

/// S-trees compiled for one run, a vertex at a time, as far as the run goes down them.
class FlatSources {
 public:
  enum class Kind : std::uint8_t { zero, nonnegative, predicate, term, none };
  using Values = std::array<std::int64_t, 4>;

  struct Step {
    Kind kind = Kind::none;
    pm::NodeId node = pm::no_node;  ///< Of a predicate or a term.
    FlatSums::Id first = 0;         ///< Its test, or the first of its `count` arguments.
    std::uint32_t count = 0;
    std::array<Step*, 2> next{};  ///< By outcome; null until it is first taken.
    pm::Tree tree = nullptr;
  };

  /// `parameters` must outlive the object.
  explicit FlatSources(pm::PointView parameters) : sums_(parameters, 0) {}

  /// Steps stay where they are.
  Step* step_for(pm::Tree tree);

  Step* after(Step& test, bool holds) {
    Step*& next = test.next[holds ? 1 : 0];
    if (next == nullptr) next = step_for(holds ? test.tree->then : test.tree->otherwise);
    return next;
  }

  // At an instance of the tree's node: the expression of an affine test, or the arguments of any
  // other step. False if the step's `tree` must be evaluated instead.
  bool evaluate(const Step& step, pm::PointView at, std::int64_t& tested) const {
    return sums_.evaluate(step.first, at.data(), tested);
  }
  bool evaluate(const Step& step, pm::PointView at, Values& values) const {
    if (step.count > values.size()) return false;
    for (std::uint32_t n = 0; n < step.count; ++n) {
      if (!sums_.evaluate(step.first + n, at.data(), values[n])) return false;
    }
    return true;
  }

 private:
  FlatSums sums_;
  std::deque<Step> steps_;
  std::unordered_map<pm::Tree, Step*> known_;
};

}  // namespace pmsc::sre
