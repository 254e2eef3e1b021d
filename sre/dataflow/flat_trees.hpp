#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "pm/graph.hpp"
#include "sre/flat_sums.hpp"

namespace pmsc::sre {

/// M-trees compiled for one run. An expression that overflows is evaluated again, exactly.
///
/// Walking is safe from several threads, each with its own registers.
class FlatTrees {
 public:
  using Entry = std::int32_t;
  static constexpr Entry nowhere = -1;

  /// `parameters` must outlive the object. No tree has more than `most_indices` indices.
  FlatTrees(pm::PointView parameters, std::size_t most_indices);

  /// Throws `core::Error` for an `@` vertex without bounds.
  Entry add(pm::Tree tree);

  /// How many registers a walk needs. The caller puts the indices in the first ones.
  [[nodiscard]] std::size_t registers() const { return most_indices_ + most_locals_; }
  /// How deep a walk may recurse.
  [[nodiscard]] int depth() const { return depth_; }

  /// Calls `sink.terms(ports, at)` for the terms, some that have the same arguments at once, and
  /// before that `sink.spend(steps)` for the work that it is about to do, which may throw.
  /// `scratch` has room for any node's indices.
  template <typename Sink>
  void walk(Entry entry, std::int64_t* registers, std::int64_t* scratch, Sink& sink) const {
    while (entry != nowhere) {
      const Step& step = steps_[static_cast<std::size_t>(entry)];
      if (step.kind == Kind::zero || step.kind == Kind::nonnegative) {
        entry = side_taken(step, registers);
      } else if (step.kind == Kind::both) {
        sink.spend(1);
        walk(step.then, registers, scratch, sink);
        entry = step.otherwise;
      } else if (step.kind == Kind::each) {
        repeat(step, registers, sink, [&] { walk(step.then, registers, scratch, sink); });
        return;
      } else {
        for (std::uint32_t n = 0; n < step.count; ++n)
          scratch[n] = value(step.first + n, registers);
        sink.terms(ports_of(step), pm::PointView(scratch, step.count));
        return;
      }
    }
  }

  /// Calls `sink.spend` with at least the number of terms, and runs no innermost `@` vertex.
  template <typename Sink>
  void estimate(Entry entry, std::int64_t* registers, Sink& sink) const {
    if (entry == nowhere) return;
    const Step& step = steps_[static_cast<std::size_t>(entry)];
    if (!step.repeats) return;
    if (step.kind == Kind::both) {
      estimate(step.then, registers, sink);
      estimate(step.otherwise, registers, sink);
    } else if (step.kind != Kind::each) {
      estimate(side_taken(step, registers), registers, sink);
    } else if (steps_[static_cast<std::size_t>(step.then)].repeats) {
      repeat(step, registers, sink, [&] { estimate(step.then, registers, sink); });
    } else {
      sink.spend(trips(value(step.first, registers), value(step.first + 1, registers)));
    }
  }

 private:
  enum class Kind : std::uint8_t { zero, nonnegative, both, each, term };

  struct Step {
    Kind kind = Kind::term;
    bool repeats = false;    ///< There is an `@` vertex at or below it.
    FlatSums::Id first = 0;  ///< Its test, bounds or arguments are `count` sums from here on.
    std::uint32_t count = 0;
    Entry then = nowhere;
    Entry otherwise = nowhere;
    std::uint32_t target = 0;  ///< The register of an `@` vertex, or the first of a term's ports.
    std::uint32_t ports = 0;
    int depth = 0;
  };

  [[nodiscard]] std::span<const pm::PortId> ports_of(const Step& term) const {
    return {ports_.data() + term.target, term.ports};
  }

  Entry side_taken(const Step& test, const std::int64_t* registers) const {
    std::int64_t tested = 0;
    if (!sums_.evaluate(test.first, registers, tested)) tested = exact_sign(test.first, registers);
    return tested == 0 || (tested > 0 && test.kind != Kind::zero) ? test.then : test.otherwise;
  }

  std::int64_t value(FlatSums::Id sum, const std::int64_t* registers) const {
    std::int64_t result = 0;
    return sums_.evaluate(sum, registers, result) ? result : exact_value(sum, registers);
  }

  template <typename Sink, typename Body>
  void repeat(const Step& each, std::int64_t* registers, Sink& sink, const Body& body) const {
    const std::int64_t first = value(each.first, registers);
    const std::uint64_t count = trips(first, value(each.first + 1, registers));
    sink.spend(count);
    for (std::uint64_t done = 0; done < count; ++done) {
      registers[each.target] = first + static_cast<std::int64_t>(done);
      body();
    }
  }

  /// Saturates far above any limit, and far below overflow.
  static std::uint64_t trips(std::int64_t first, std::int64_t last);
  void merge_terms(Step& both);
  [[nodiscard]] pm::Integer exactly(FlatSums::Id sum, const std::int64_t* registers) const;
  int exact_sign(FlatSums::Id sum, const std::int64_t* registers) const;
  std::int64_t exact_value(FlatSums::Id sum, const std::int64_t* registers) const;

  pm::PointView parameters_;
  std::size_t most_indices_;
  std::size_t most_locals_ = 0;
  int depth_ = 0;
  std::vector<Step> steps_;
  FlatSums sums_;
  std::vector<pm::PortId> ports_;
  std::unordered_map<pm::Tree, Entry> entries_;
};

}  // namespace pmsc::sre
