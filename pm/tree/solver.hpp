#pragma once

#include <cstdint>
#include <deque>
#include <exception>
#include <limits>
#include <span>
#include <vector>

#include "pm/arith/integer_system.hpp"
#include "pm/tree/context.hpp"
#include "pm/tree/facts.hpp"
#include "pm/tree/intern_table.hpp"

namespace pmsc::pm {

void set_value(Witness& witness, Var var, std::int64_t value);
Integer value_at(const Linear& expression, const Witness& witness);
bool holds_at(Literal literal, const Witness& witness);

struct Conjunction {
  /// Grouped by form. A form has an equality, or at most one bound on each side and any
  /// disequalities strictly between the bounds.
  std::vector<Literal> literals;
  const Witness* witness = nullptr;  ///< A solution, if one is known.
  std::uint64_t mask = 0;            ///< Of all its literals.
  int id = 0;
  bool empty = false;
};

/// Ends the innermost `within_effort`.
struct OutOfSteps : std::exception {};

/// Decides what contexts imply, and remembers it.
///
/// A context keeps one of its solutions. One side of a new test holds there, so it is feasible at
/// no cost. For the other side it is often enough to move one variable. If not, that side goes to
/// an `IntegerSystem` of the literals that share variables with the test, and to isl only if that
/// cannot tell.
class Solver {
 public:
  Solver();

  [[nodiscard]] Context everywhere() const { return everywhere_; }
  Split split(Forest& forest, Context context, const Test* test);
  /// The same for an affine test, without the help of `facts`.
  Split plain_split(Forest& forest, Context context, const Test* test);
  KnownFacts& facts() { return facts_; }

  void count_step() {
    if (--steps_left_ < 0) throw OutOfSteps();
  }
  std::int64_t& steps_left() { return steps_left_; }

 private:
  struct KnownSplit {
    Context context = nullptr;
    const Test* test = nullptr;
    Split sides;
    int edition = 0;  ///< Of the facts that it rests on.
  };

  Context extend(Forest& forest, Context context, Literal literal);
  void examine(Forest& forest, Conjunction& made, Context parent, Literal added);
  Solvability solve_with_disequalities(std::vector<Literal>& bounds,
                                       std::span<const Literal> unequal, Forest& forest,
                                       Witness& witness, int& tries_left);
  Solvability solve_bounds(std::span<const Literal> bounds, Witness& witness);

  InternTable<Conjunction> conjunctions_;
  InternTable<KnownSplit> splits_;
  InternTable<KnownSplit> informed_splits_;
  KnownFacts facts_;
  std::deque<Witness> witnesses_;
  Context everywhere_ = nullptr;
  std::int64_t steps_left_ = std::numeric_limits<std::int64_t>::max();
  // Kept between calls only for their memory.
  IntegerSystem system_;
  std::vector<Var> columns_;
  std::vector<Literal> extended_;
  std::vector<Literal> bounds_;
  std::vector<Literal> unequal_;
};

}  // namespace pmsc::pm
