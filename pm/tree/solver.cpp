#include "pm/tree/solver.hpp"

#include <algorithm>
#include <optional>

#include "core/budget.hpp"
#include "pm/arith/hash.hpp"
#include "pm/isl/fallback.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// What the literals of one form say of its value.
struct FormRange {
  std::optional<Integer> low;
  std::optional<Integer> high;
  std::vector<const Test*> holes;

  void add(Literal literal) {
    const Integer root = -literal.test->expression.constant();
    if (is_disequality(literal)) {
      holes.push_back(literal.test);
    } else if (literal.holds) {
      if (!low || root > *low) low = root;
      if (literal.test->kind == TestKind::zero && (!high || root < *high)) high = root;
    } else if (!high || root - 1 < *high) {
      high = root - 1;
    }
  }

  /// Moves the bounds past holes, and keeps only the holes between them. False if nothing is left.
  bool settle() {
    const auto root = [](const Test* hole) { return -hole->expression.constant(); };
    std::ranges::sort(holes, {}, root);
    holes.erase(std::unique(holes.begin(), holes.end()), holes.end());
    for (const Test* hole : holes) {
      if (low == root(hole)) *low += 1;
    }
    for (auto hole = holes.rbegin(); hole != holes.rend(); ++hole) {
      if (high == root(*hole)) *high -= 1;
    }
    std::erase_if(holes, [&](const Test* hole) {
      return (low && root(hole) < *low) || (high && root(hole) > *high);
    });
    return !low || !high || *low <= *high;
  }
};

/// Appends the normal form of `same` and `added`, which share a form. False if they contradict.
bool merge_form(Forest& forest, std::span<const Literal> same, Literal added,
                std::vector<Literal>& merged) {
  FormRange range;
  for (const Literal literal : same) range.add(literal);
  range.add(added);
  if (!range.settle()) return false;
  const auto append = [&](TestKind kind, const Integer& root, bool holds) {
    const auto fits = [&](Literal l) {
      return l.test->kind == kind && l.test->expression.constant() == -root;
    };
    const auto known = std::ranges::find_if(same, fits);
    if (known != same.end() || fits(added)) {
      merged.push_back({known != same.end() ? known->test : added.test, holds});
      return;
    }
    const Linear& model = added.test->expression;
    merged.push_back({forest.literal(kind, model - (model.constant() + root)).test, holds});
  };
  if (range.low && range.low == range.high) {
    append(TestKind::zero, *range.low, true);
    return true;
  }
  if (range.low) append(TestKind::nonnegative, *range.low, true);
  if (range.high) append(TestKind::nonnegative, *range.high + 1, false);
  for (const Test* hole : range.holes) merged.push_back({hole, false});
  return true;
}

/// A mask that meets the mask of each literal connected to `seed` through shared variables.
std::uint64_t connected_mask(std::span<const Literal> all, std::uint64_t seed) {
  constexpr std::uint64_t variables = ~(runtime_bit | floor_bit | symbolic_bit);
  std::uint64_t reached = seed & variables;
  for (std::uint64_t before = 0; before != reached;) {
    before = reached;
    for (const Literal literal : all) {
      if ((literal.test->mask & reached) != 0) reached |= literal.test->mask & variables;
    }
  }
  return reached;
}

/// Tries to make a witness of all but `added` fit that too, by moving one variable just far enough.
bool nudge(Witness& witness, std::span<const Literal> all, Literal added) {
  const Linear& expression = added.test->expression;
  const Integer now = value_at(expression, witness);
  const Integer shift = Integer(added.holds ? 0 : -1) - now;
  for (const auto& [var, factor] : expression.summands()) {
    if (var->kind == AtomKind::floor || abs(factor) != 1) continue;
    const Integer former = value_at(var, witness);
    const auto fits_at = [&, moved = var](const Integer& value) {
      if (!value.fits()) return false;
      set_value(witness, moved, value.to_int64());
      return std::ranges::all_of(all, [&](Literal literal) {
        return (literal.test->mask & moved->mask) != moved->mask || holds_at(literal, witness);
      });
    };
    if (fits_at(former + (factor * shift))) return true;
    if (is_disequality(added) && fits_at(former + factor)) return true;
    set_value(witness, var, former.to_int64());
  }
  return false;
}

void collect_columns(const Linear& expression, std::vector<Var>& columns) {
  for (const Summand& summand : expression.summands()) {
    if (std::ranges::find(columns, summand.var) != columns.end()) continue;
    if (summand.var->kind == AtomKind::floor) collect_columns(summand.var->args[0], columns);
    columns.push_back(summand.var);
  }
}

/// Writes `sign * expression + offset`. False if a number is too big.
bool fill_row(IntegerSystem::Row row, std::span<const Var> columns, const Linear& expression,
              int sign, const Integer& offset) {
  bool fits = true;
  const auto small = [&](const Integer& value) {
    fits = fits && value.fits();
    return fits ? value.to_int64() : 0;
  };
  row[0] = small((expression.constant() * sign) + offset);
  for (const Summand& summand : expression.summands()) {
    const auto column = std::ranges::find(columns, summand.var) - columns.begin();
    row[static_cast<std::size_t>(column) + 1] = small(summand.factor * sign);
  }
  return fits;
}

}  // namespace

Solver::Solver() : witnesses_(1) {
  everywhere_ = conjunctions_.insert(0, {.witness = &witnesses_.front()});
}

Split Solver::split(Forest& forest, Context context, const Test* test) {
  count_step();
  if (!facts_.bear_on(context, test)) {
    return test->kind == TestKind::predicate ? Split{context, context}
                                             : plain_split(forest, context, test);
  }
  const std::uint64_t hash = hash_combine(hash_combine(0, context->id), test->id);
  const KnownSplit* known = informed_splits_.find(hash, [&](const KnownSplit& k) {
    return k.context == context && k.test == test && k.edition == facts_.edition();
  });
  if (known != nullptr) return known->sides;
  Split sides = facts_.split(forest, context, test);
  if (sides.then == nullptr && sides.otherwise != nullptr) sides.otherwise = context;
  if (sides.otherwise == nullptr) sides.then = context;
  informed_splits_.insert(hash, {context, test, sides, facts_.edition()});
  return sides;
}

Split Solver::plain_split(Forest& forest, Context context, const Test* test) {
  const std::uint64_t hash = hash_combine(hash_combine(0, context->id), test->id);
  const KnownSplit* known = splits_.find(
      hash, [&](const KnownSplit& k) { return k.context == context && k.test == test; });
  if (known != nullptr) return known->sides;
  core::check_budget();
  // The side without the witness comes first: if it is empty, the other needs no new context.
  const bool likely = context->witness != nullptr && holds_at({test, true}, *context->witness);
  Split sides;
  Context& first = likely ? sides.otherwise : sides.then;
  Context& second = likely ? sides.then : sides.otherwise;
  first = extend(forest, context, {test, !likely});
  second = first == nullptr ? context : extend(forest, context, {test, likely});
  if (second == nullptr) first = context;
  splits_.insert(hash, {context, test, sides});
  return sides;
}

Context Solver::extend(Forest& forest, Context context, Literal literal) {
  const auto& old = context->literals;
  const auto same =
      std::ranges::equal_range(old, literal.test->form, {}, [](Literal l) { return l.test->form; });
  extended_.assign(old.begin(), same.begin());
  if (same.empty()) {
    extended_.push_back(literal);
  } else if (!merge_form(forest, {same.begin(), same.end()}, literal, extended_)) {
    return nullptr;
  }
  extended_.insert(extended_.end(), same.end(), old.end());

  std::uint64_t hash = 0;
  for (const Literal l : extended_) hash = hash_combine(hash, (2 * l.test->id) + (l.holds ? 1 : 0));
  Context found =
      conjunctions_.find(hash, [&](const Conjunction& c) { return c.literals == extended_; });
  if (found == nullptr) {
    Conjunction made{.literals = extended_,
                     .mask = context->mask | literal.test->mask,
                     .id = conjunctions_.size()};
    examine(forest, made, context, literal);
    found = conjunctions_.insert(hash, std::move(made));
  }
  return found->empty ? nullptr : found;
}

void Solver::examine(Forest& forest, Conjunction& made, Context parent, Literal added) {
  Witness witness;
  std::uint64_t relevant = ~std::uint64_t{0};
  if (parent->witness != nullptr) {
    if (holds_at(added, *parent->witness)) {
      made.witness = parent->witness;
      return;
    }
    witness = *parent->witness;
    if (nudge(witness, made.literals, added)) {
      made.witness = &witnesses_.emplace_back(std::move(witness));
      return;
    }
    relevant = connected_mask(made.literals, added.test->mask);
  }
  bounds_.clear();
  unequal_.clear();
  for (const Literal literal : made.literals) {
    if ((literal.test->mask & relevant) == 0) continue;
    (is_disequality(literal) ? unequal_ : bounds_).push_back(literal);
  }
  auto tries_left = static_cast<int>(*tuning::disequality_cases);
  const Solvability verdict =
      solve_with_disequalities(bounds_, unequal_, forest, witness, tries_left);
  made.empty = verdict == Solvability::empty;
  if (verdict == Solvability::solved) made.witness = &witnesses_.emplace_back(std::move(witness));
}

/// Solves without the disequalities, and splits only on one that the solution breaks.
Solvability Solver::solve_with_disequalities(std::vector<Literal>& bounds,
                                             std::span<const Literal> unequal, Forest& forest,
                                             Witness& witness, int& tries_left) {
  if (--tries_left < 0) return Solvability::unknown;
  Solvability verdict = solve_bounds(bounds, witness);
  if (verdict == Solvability::unknown) verdict = solve_by_isl(forest, bounds, witness);
  if (verdict == Solvability::empty) return verdict;
  if (verdict == Solvability::unknown) {
    bounds.insert(bounds.end(), unequal.begin(), unequal.end());
    verdict = unequal.empty() ? verdict : solve_by_isl(forest, bounds, witness);
    bounds.resize(bounds.size() - unequal.size());
    return verdict;
  }
  const auto broken =
      std::ranges::find_if(unequal, [&](Literal l) { return !holds_at(l, witness); });
  if (broken == unequal.end()) return Solvability::solved;
  verdict = Solvability::empty;
  for (const int sign : {1, -1}) {
    const Literal side =
        forest.literal(TestKind::nonnegative, (Integer(sign) * broken->test->expression) - 1);
    if (side.test == nullptr) {
      if (side.holds) return Solvability::unknown;
      continue;
    }
    bounds.push_back(side);
    const Solvability part = solve_with_disequalities(bounds, unequal, forest, witness, tries_left);
    bounds.pop_back();
    if (part != Solvability::empty) return part;
  }
  return verdict;
}

Solvability Solver::solve_bounds(std::span<const Literal> bounds, Witness& witness) {
  columns_.clear();
  for (const Literal literal : bounds) collect_columns(literal.test->expression, columns_);
  system_.reset(columns_.size());
  bool fits = true;
  for (const auto [test, holds] : bounds) {
    const auto row =
        test->kind == TestKind::zero ? system_.add_equality() : system_.add_inequality();
    fits = fits && fill_row(row, columns_, test->expression, holds ? 1 : -1, holds ? 0 : -1);
  }
  for (Var var : columns_) {
    if (var->kind != AtomKind::floor) continue;
    Linear remainder = var->args[0];
    remainder.add(var, -var->divisor);
    fits = fits && fill_row(system_.add_inequality(), columns_, remainder, 1, 0) &&
           fill_row(system_.add_inequality(), columns_, remainder, -1, var->divisor - 1);
  }
  const Solvability verdict = fits ? system_.solve() : Solvability::unknown;
  for (std::size_t j = 0; verdict == Solvability::solved && j < columns_.size(); ++j) {
    if (columns_[j]->kind != AtomKind::floor)
      set_value(witness, columns_[j], system_.solution()[j + 1]);
  }
  return verdict;
}

bool holds_at(Literal literal, const Witness& witness) {
  const int sign = value_at(literal.test->expression, witness).sign();
  return (literal.test->kind == TestKind::zero ? sign == 0 : sign >= 0) == literal.holds;
}

Integer value_at(const Linear& expression, const Witness& witness) {
  Integer value = expression.constant();
  for (const auto& [var, factor] : expression.summands()) {
    if (var->kind == AtomKind::floor) {
      value += factor * floor_div(value_at(var->args[0], witness), var->divisor);
    } else if (const auto at = std::ranges::find(witness, var, &Witness::value_type::first);
               at != witness.end()) {
      value += factor * at->second;
    }
  }
  return value;
}

void set_value(Witness& witness, Var var, std::int64_t value) {
  const auto at = std::ranges::find(witness, var, &Witness::value_type::first);
  if (at != witness.end()) {
    at->second = value;
  } else if (value != 0) {
    witness.emplace_back(var, value);
  }
}

}  // namespace pmsc::pm
