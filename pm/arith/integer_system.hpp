#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace pmsc::pm {

enum class Solvability : std::uint8_t { empty, solved, unknown };

/// Looks for an integer solution of a few linear constraints, in 64-bit arithmetic.
///
/// It substitutes equalities away, eliminates the other variables by Fourier and Motzkin's method,
/// and then chooses values in the reverse order. "Solved" comes with the point that proves it.
/// "Empty" means that the relaxation is empty, or that every choice was tried. After an overflow
/// or too much work the verdict is "unknown".
///
/// A row `c, a1, ..., an` stands for `c + a1*x1 + ... + an*xn`.
class IntegerSystem {
 public:
  using Row = std::span<std::int64_t>;

  /// Forgets all constraints, but keeps its memory.
  void reset(std::size_t variables);

  /// Each adds a row of zeros, to be filled before the next is added.
  Row add_equality() { return add_row(equalities_); }
  Row add_inequality() { return add_row(inequalities_); }

  /// Uses up the constraints.
  Solvability solve();

  /// After "solved": 1, then the value of each variable.
  [[nodiscard]] std::span<const std::int64_t> solution() const { return point_; }

 private:
  using Rows = std::vector<std::int64_t>;

  /// How to find the value of `column` once the later steps' columns have theirs.
  struct Step {
    enum class Kind : std::uint8_t {
      assign,  ///< It is the value of one row, which may use its own former value.
      choose,  ///< It is any value that keeps the rows nonnegative.
    };
    Kind kind = Kind::assign;
    std::size_t column = 0;
    std::size_t begin = 0;  ///< The rows, in `history_`.
    std::size_t end = 0;
  };

  Row add_row(Rows& rows) const;
  [[nodiscard]] Row row_at(Rows& rows, std::size_t offset) const { return {&rows[offset], width_}; }
  std::int64_t multiply_add(std::int64_t sum, std::int64_t a, std::int64_t b);
  std::int64_t value_of(std::size_t history_offset);

  bool remove_last_equality();
  void assign(std::size_t column);
  bool tidy_inequalities();
  [[nodiscard]] std::size_t cheapest_column() const;
  void eliminate(std::size_t column);
  Solvability choose_values(std::size_t steps_left);
  [[nodiscard]] bool chooses_every_variable() const;

  std::size_t width_ = 1;
  Rows equalities_;
  Rows inequalities_;
  /// Of the first inequalities, which are tidy: see `tidy_inequalities`.
  std::vector<std::int64_t> signatures_;
  Rows scratch_;
  Rows history_;
  Rows point_;
  std::vector<Step> steps_;
  int choices_left_ = 0;
  bool overflow_ = false;
};

}  // namespace pmsc::pm
