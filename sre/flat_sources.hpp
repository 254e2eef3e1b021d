#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <unordered_map>

#include "pm/tree/evaluate.hpp"

namespace pmsc::sre {

/// S-trees compiled for one run, as far as the run goes down them. With the parameters folded in,
/// nearly every expression is a constant and two multiples of indices. The caller evaluates any
/// other, and any that overflows, from the tree.
class FlatSources {
 public:
  enum class Kind : std::uint8_t { zero, nonnegative, predicate, term, none };
  using Values = std::array<std::int64_t, 4>;

  struct Sum {
    std::int64_t constant = 0;
    std::array<std::int32_t, 2> factors{};
    std::array<std::uint32_t, 2> indices{};
  };

  struct Step {
    Kind kind = Kind::none;
    std::uint8_t count = 0;         ///< Of `sums`: one for an affine test, else the arguments.
    pm::NodeId node = pm::no_node;  ///< Of a predicate or a term.
    std::size_t indices_used = 1;   ///< The greatest value if it has no `sums` that fit.
    std::array<Step*, 2> next{};    ///< By outcome; null until it is first taken.
    pm::Tree tree = nullptr;
    std::array<Sum, std::tuple_size_v<Values>> sums;

    /// False if the tree must be evaluated instead.
    bool evaluate(pm::PointView at, Values& values) const {
      if (at.size() < indices_used) return false;
      bool overflow = false;
      for (std::size_t n = 0; n < count; ++n) {
        const Sum& sum = sums[n];
        std::int64_t first = 0;
        std::int64_t second = 0;
        overflow |= __builtin_mul_overflow(at[sum.indices[0]], sum.factors[0], &first);
        overflow |= __builtin_mul_overflow(at[sum.indices[1]], sum.factors[1], &second);
        overflow |= __builtin_add_overflow(first, second, &first);
        overflow |= __builtin_add_overflow(first, sum.constant, &values[n]);
      }
      return !overflow;
    }
  };

  /// `parameters` must outlive the object.
  explicit FlatSources(pm::PointView parameters) : parameters_(parameters) {}

  /// Steps stay where they are.
  Step* step_for(pm::Tree tree);

  Step* after(Step& test, bool holds) {
    Step*& next = test.next[holds ? 1 : 0];
    if (next == nullptr) next = step_for(holds ? test.tree->then : test.tree->otherwise);
    return next;
  }

 private:
  pm::PointView parameters_;
  std::deque<Step> steps_;
  std::unordered_map<pm::Tree, Step*> known_;
};

}  // namespace pmsc::sre
