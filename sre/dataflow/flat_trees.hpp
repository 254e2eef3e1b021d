#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "pm/tree/evaluate.hpp"

namespace pmsc::sre {

/// M-trees compiled for one run: the parameters are folded in, and the rest is 64-bit arithmetic
/// on an array of registers. An expression that overflows there is evaluated again, exactly.
///
/// Walking is safe from several threads, each with its own registers.
class FlatTrees {
 public:
  using Entry = std::int32_t;
  static constexpr Entry nowhere = -1;

  /// `parameters` must outlive the object. No tree has more than `most_indices` indices.
  FlatTrees(pm::PointView parameters, std::size_t most_indices);

  /// Throws `parser::Error` for an `@` vertex without bounds.
  Entry add(pm::Tree tree);

  /// How many registers a walk needs. The caller puts the indices in the first ones.
  [[nodiscard]] std::size_t registers() const { return most_indices_ + most_locals_; }
  /// How deep a walk may recurse.
  [[nodiscard]] int depth() const { return depth_; }

  /// Calls `sink.term(node, port, at)` for each term, and before that `sink.spend(steps)` for the
  /// work that it is about to do, which may throw. `scratch` has room for any node's indices.
  template <typename Sink>
  void walk(Entry entry, std::int64_t* registers, std::int64_t* scratch, Sink& sink) const {
    while (entry != nowhere) {
      const Step& step = steps_[static_cast<std::size_t>(entry)];
      if (step.kind == Kind::zero || step.kind == Kind::nonnegative) {
        const int found = sign(step.first, registers);
        entry = found == 0 || (found > 0 && step.kind != Kind::zero) ? step.then : step.otherwise;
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
        sink.term(step.target, step.port, pm::PointView(scratch, step.count));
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
      const int found = sign(step.first, registers);
      const bool holds = found == 0 || (found > 0 && step.kind != Kind::zero);
      estimate(holds ? step.then : step.otherwise, registers, sink);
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
    bool repeats = false;     ///< There is an `@` vertex at or below it.
    std::uint32_t first = 0;  ///< Its test, bounds or arguments are `count` sums from here on.
    std::uint32_t count = 0;
    Entry then = nowhere;
    Entry otherwise = nowhere;
    int target = 0;  ///< A node, or the register of an `@` vertex.
    int port = 0;
    int depth = 0;
  };

  /// `factor` times a register or, with a divisor, times the quotient of another sum.
  struct Product {
    std::int64_t factor = 0;
    std::int64_t divisor = 0;
    std::uint32_t operand = 0;
  };

  struct Sum {
    std::int64_t constant = 0;
    std::uint32_t first = 0;
    std::uint32_t count = 0;
    bool fits = true;
    const pm::Linear* exact = nullptr;
  };

  /// False on overflow.
  bool quickly(std::uint32_t index, const std::int64_t* registers, std::int64_t& result) const {
    const Sum& sum = sums_[index];
    bool overflow = !sum.fits;
    result = sum.constant;
    for (const Product& product : std::span(products_).subspan(sum.first, sum.count)) {
      std::int64_t operand = 0;
      if (product.divisor == 0) [[likely]] {
        operand = registers[product.operand];
      } else if (!quotient(product, registers, operand)) {
        return false;
      }
      overflow |= __builtin_mul_overflow(operand, product.factor, &operand);
      overflow |= __builtin_add_overflow(result, operand, &result);
    }
    return !overflow;
  }

  int sign(std::uint32_t sum, const std::int64_t* registers) const {
    std::int64_t result = 0;
    if (!quickly(sum, registers, result)) return exactly(sum, registers).sign();
    return static_cast<int>(result > 0) - static_cast<int>(result < 0);
  }

  std::int64_t value(std::uint32_t sum, const std::int64_t* registers) const {
    std::int64_t result = 0;
    return quickly(sum, registers, result) ? result : exactly(sum, registers).to_int64();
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
  bool quotient(const Product& product, const std::int64_t* registers, std::int64_t& result) const;
  [[nodiscard]] pm::Integer exactly(std::uint32_t sum, const std::int64_t* registers) const;
  std::uint32_t add_sums(std::span<const pm::Linear> expressions);
  Sum flatten(const pm::Linear& expression);

  pm::PointView parameters_;
  std::size_t most_indices_;
  std::size_t most_locals_ = 0;
  int depth_ = 0;
  std::vector<Step> steps_;
  std::vector<Sum> sums_;
  std::vector<Product> products_;
  std::unordered_map<pm::Tree, Entry> entries_;
};

}  // namespace pmsc::sre
