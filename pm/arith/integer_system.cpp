#include "pm/arith/integer_system.hpp"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <numeric>

#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// An elimination that is not exact over the integers counts as adding this many rows.
constexpr std::size_t inexact_cost = 200;
/// Values stay below this, so that negating them or adding two is safe.
constexpr std::int64_t safe_magnitude = std::int64_t{1} << 61U;

std::int64_t divide_down(std::int64_t a, std::int64_t b) {
  return b == 1 ? a : (a / b) - static_cast<int>(a % b < 0);
}

/// Of the factors; 0 for a constant row.
std::int64_t row_divisor(IntegerSystem::Row row) {
  const auto factors = row.subspan(1);
  if (std::ranges::any_of(factors, [](std::int64_t a) { return a == 1 || a == -1; })) return 1;
  std::int64_t divisor = 0;
  for (const std::int64_t factor : factors) divisor = std::gcd(divisor, factor);
  return divisor;
}

/// The same for rows whose factors are equal or opposite, and seldom for others.
std::int64_t row_signature(IntegerSystem::Row row) {
  std::uint64_t sum = 0;
  for (const std::int64_t factor : row.subspan(1))
    sum = (sum * 31) + static_cast<std::uint64_t>(factor);
  return static_cast<std::int64_t>(std::min(sum, -sum));
}

void divide_row(IntegerSystem::Row row, std::int64_t divisor) {
  if (divisor == 1) return;
  for (std::int64_t& entry : row) entry = divide_down(entry, divisor);
}

}  // namespace

void IntegerSystem::reset(std::size_t variables) {
  width_ = variables + 1;
  equalities_.clear();
  inequalities_.clear();
  signatures_.clear();
  history_.clear();
  steps_.clear();
  overflow_ = false;
}

IntegerSystem::Row IntegerSystem::add_row(Rows& rows) const {
  rows.resize(rows.size() + width_);
  return row_at(rows, rows.size() - width_);
}

std::int64_t IntegerSystem::multiply_add(std::int64_t sum, std::int64_t a, std::int64_t b) {
  std::int64_t result = 0;
  if (__builtin_mul_overflow(a, b, &result) || __builtin_add_overflow(result, sum, &result) ||
      result >= safe_magnitude || result <= -safe_magnitude) {
    overflow_ = true;
    return 0;
  }
  return result;
}

/// Replaces a variable everywhere by the last row of the history.
void IntegerSystem::assign(std::size_t column) {
  const std::size_t begin = history_.size() - width_;
  steps_.push_back({Step::Kind::assign, column, begin, history_.size()});
  signatures_.clear();
  for (Rows* rows : {&equalities_, &inequalities_}) {
    for (std::size_t offset = 0; offset < rows->size(); offset += width_) {
      const Row row = row_at(*rows, offset);
      const std::int64_t factor = row[column];
      if (factor == 0) continue;
      row[column] = 0;
      for (std::size_t j = 0; j < width_; ++j) {
        row[j] = multiply_add(row[j], factor, history_[begin + j]);
      }
    }
  }
}

/// One step of Euclid's algorithm on the last equality: it is solved for a variable with a unit
/// factor, or a change of variable makes its other factors smaller. False if it has no solution.
bool IntegerSystem::remove_last_equality() {
  const Row row = row_at(equalities_, equalities_.size() - width_);
  const std::int64_t divisor = row_divisor(row);
  if (divisor == 0) {
    const bool holds = row[0] == 0;
    equalities_.resize(equalities_.size() - width_);
    return holds;
  }
  if (divisor != 1 && row[0] % divisor != 0) return false;
  divide_row(row, divisor);
  std::size_t column = 0;
  for (std::size_t j = 1; j < width_; ++j) {
    if (row[j] != 0 && (column == 0 || std::abs(row[j]) <= std::abs(row[column]))) column = j;
  }
  const std::int64_t pivot = row[column];
  const bool unit = std::abs(pivot) == 1;
  const Row value = add_row(history_);
  for (std::size_t j = 0; j < width_; ++j) value[j] = unit ? -row[j] * pivot : -(row[j] / pivot);
  value[column] = unit ? 0 : 1;
  assign(column);
  return true;
}

/// Tightens rows, keeps the strongest of parallel ones, and turns opposite ones that meet into an
/// equality. False if some contradict each other.
bool IntegerSystem::tidy_inequalities() {
  std::size_t kept = signatures_.size() * width_;
  for (std::size_t offset = kept; offset < inequalities_.size(); offset += width_) {
    const Row row = row_at(inequalities_, offset);
    const std::int64_t divisor = row_divisor(row);
    if (divisor == 0) {
      if (row[0] < 0) return false;
      continue;
    }
    divide_row(row, divisor);
    const std::int64_t signature = row_signature(row);
    bool is_new = true;
    for (std::size_t earlier = 0, number = 0; earlier < kept; earlier += width_) {
      if (signatures_[number++] != signature) continue;
      const Row other = row_at(inequalities_, earlier);
      const auto factors_are = [&](std::int64_t sign) {
        std::size_t j = 1;
        while (j < width_ && row[j] == sign * other[j]) ++j;
        return j == width_;
      };
      if (factors_are(1)) {
        other[0] = std::min(other[0], row[0]);
        is_new = false;
      } else if (row[0] + other[0] <= 0 && factors_are(-1)) {
        if (row[0] + other[0] < 0) return false;
        std::ranges::copy(row, add_equality().begin());
      }
    }
    if (!is_new) continue;
    if (kept != offset) std::ranges::copy(row, row_at(inequalities_, kept).begin());
    kept += width_;
    signatures_.push_back(signature);
  }
  inequalities_.resize(kept);
  return true;
}

/// Prefers a variable whose elimination is exact over the integers, then one that adds few rows.
std::size_t IntegerSystem::cheapest_column() const {
  std::size_t best = 0;
  std::size_t least_cost = std::numeric_limits<std::size_t>::max();
  for (std::size_t column = 1; column < width_ && least_cost > 0; ++column) {
    std::size_t lower = 0;
    std::size_t upper = 0;
    bool steep_lower = false;
    bool steep_upper = false;
    for (std::size_t at = column; at < inequalities_.size(); at += width_) {
      const std::int64_t factor = inequalities_[at];
      lower += factor > 0 ? 1 : 0;
      upper += factor < 0 ? 1 : 0;
      steep_lower = steep_lower || factor > 1;
      steep_upper = steep_upper || factor < -1;
    }
    const std::size_t cost = (lower * upper) + (steep_lower && steep_upper ? inexact_cost : 0);
    if (lower + upper > 0 && cost < least_cost) {
      best = column;
      least_cost = cost;
    }
  }
  return best;
}

/// All inequalities are tidy before, and those without the variable stay so.
void IntegerSystem::eliminate(std::size_t column) {
  const std::size_t begin = history_.size();
  scratch_.clear();
  std::size_t kept = 0;
  for (std::size_t number = 0; number < signatures_.size(); ++number) {
    const Row row = row_at(inequalities_, number * width_);
    if (row[column] == 0) signatures_[kept++] = signatures_[number];
    Rows& target = row[column] == 0 ? scratch_ : history_;
    target.insert(target.end(), row.begin(), row.end());
  }
  signatures_.resize(kept);
  steps_.push_back({Step::Kind::choose, column, begin, history_.size()});
  for (std::size_t low = begin; low < history_.size(); low += width_) {
    const Row lower = row_at(history_, low);
    for (std::size_t up = begin; lower[column] > 0 && up < history_.size(); up += width_) {
      const Row upper = row_at(history_, up);
      if (upper[column] > 0) continue;
      const Row sum = add_row(scratch_);
      for (std::size_t j = 0; j < width_; ++j) {
        sum[j] = multiply_add(multiply_add(0, lower[j], -upper[column]), upper[j], lower[column]);
      }
    }
  }
  inequalities_.swap(scratch_);
}

std::int64_t IntegerSystem::value_of(std::size_t history_offset) {
  std::int64_t value = 0;
  for (std::size_t j = 0; j < width_; ++j) {
    value = multiply_add(value, history_[history_offset + j], point_[j]);
  }
  return value;
}

Solvability IntegerSystem::choose_values(std::size_t steps_left) {
  if (steps_left == 0) return Solvability::solved;
  const Step& step = steps_[steps_left - 1];
  const std::int64_t former = point_[step.column];
  std::int64_t low = -safe_magnitude;
  std::int64_t high = safe_magnitude;
  if (step.kind == Step::Kind::assign) {
    low = high = value_of(step.begin);
  } else {
    for (std::size_t offset = step.begin; offset < step.end; offset += width_) {
      const std::int64_t factor = history_[offset + step.column];
      const std::int64_t bound = divide_down(value_of(offset), std::abs(factor));
      if (factor > 0) low = std::max(low, -bound);
      if (factor < 0) high = std::min(high, bound);
    }
  }
  Solvability verdict = Solvability::empty;
  for (std::int64_t tried = 0; tried <= high - low; ++tried) {
    if (--choices_left_ < 0) {
      verdict = Solvability::unknown;
      break;
    }
    point_[step.column] = low > -safe_magnitude ? low + tried : high - tried;
    const Solvability rest = choose_values(steps_left - 1);
    if (rest == Solvability::solved) return rest;
    if (rest == Solvability::unknown) verdict = rest;
  }
  point_[step.column] = former;
  return verdict;
}

Solvability IntegerSystem::solve() {
  for (const Rows* rows : {&equalities_, &inequalities_}) {
    for (const std::int64_t entry : *rows) multiply_add(0, entry, 1);
  }
  while (!equalities_.empty() || !inequalities_.empty()) {
    if (overflow_ || inequalities_.size() > *tuning::rows * width_) return Solvability::unknown;
    if (!equalities_.empty()) {
      if (!remove_last_equality()) return Solvability::empty;
    } else if (!tidy_inequalities()) {
      return Solvability::empty;
    } else if (equalities_.empty() && !inequalities_.empty()) {
      eliminate(cheapest_column());
    }
  }
  point_.assign(width_, 0);
  point_[0] = 1;
  choices_left_ = static_cast<int>(*tuning::choices);
  Solvability verdict = choose_values(steps_.size());
  // A variable that no step chooses stayed at 0, so the search may have missed other values of it.
  if (verdict == Solvability::empty && !chooses_every_variable()) verdict = Solvability::unknown;
  return overflow_ ? Solvability::unknown : verdict;
}

bool IntegerSystem::chooses_every_variable() const {
  for (std::size_t column = 1; column < width_; ++column) {
    const bool chosen = std::ranges::any_of(steps_, [&](const Step& step) {
      return step.column == column &&
             (step.kind == Step::Kind::choose || history_[step.begin + column] == 0);
    });
    if (!chosen) return false;
  }
  return true;
}

}  // namespace pmsc::pm
