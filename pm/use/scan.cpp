#include "pm/use/scan.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "core/budget.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// Makes `@` vertices for `local(0)` to `local(count - 1)`, outermost first.
class TightScan {
 public:
  TightScan(Forest& forest, Tree condition, int count, Tree term, Context context)
      : forest_(&forest), term_(term), shadows_(static_cast<std::size_t>(count), condition) {
    for (std::size_t level = shadows_.size() - 1; level > 0; --level) {
      shadows_[level - 1] = fold(forest, local(level), Extreme::least, shadows_[level], context);
    }
  }

  Tree scan(std::size_t level, Context context) {
    if (level == shadows_.size()) {
      return choose(*forest_, shadows_.back(), term_, forest_->none(), context);
    }
    const Var var = local(level);
    const Tree values =
        choose(*forest_, shadows_[level], forest_->value({var}), forest_->none(), context);
    Tree least = nullptr;
    Tree greatest = nullptr;
    try {
      least = fold(*forest_, var, Extreme::least, values, context);
      greatest = fold(*forest_, var, Extreme::greatest, values, context);
    } catch (const std::domain_error&) {
      return forest_->each(static_cast<int>(level), {}, scan(level + 1, context));
    }
    return graft(*forest_, least, context, [&](Tree first, Context with_first) {
      if (is_none(first)) return first;
      return graft(*forest_, greatest, with_first, [&](Tree last, Context with_both) {
        return is_none(last) ? last : between(level, first->args[0], last->args[0], with_both);
      });
    });
  }

 private:
  [[nodiscard]] Var local(std::size_t level) const {
    return forest_->local(static_cast<int>(level));
  }

  Tree between(std::size_t level, const Linear& first, const Linear& last, Context context) {
    core::check_budget();
    const Linear var = local(level);
    Context inside = assume(*forest_, context, forest_->nonnegative(var - first));
    inside = assume(*forest_, inside, forest_->nonnegative(last - var));
    if (inside == nullptr) return forest_->none();
    const Tree body = scan(level + 1, inside);
    if (is_none(body)) return body;
    if (first == last) return substitute(*forest_, body, {{local(level), first}});
    return forest_->each(static_cast<int>(level), {first, last}, body);
  }

  Forest* forest_;
  Tree term_;
  std::vector<Tree> shadows_;  ///< For each level: the inner variables have values that fit.
};

bool has_local(const Linear& expression) {
  return std::ranges::count(atoms_in(expression), AtomKind::local, &Atom::kind) > 0;
}

/// An inequality `row >= 0` without quotients that follows from `expression >= 0`.
Linear without_quotients(Linear expression) {
  while ((expression.mask() & floor_bit) != 0) {
    core::check_budget();
    const auto [atom, factor] = expression.summands().back();
    const Linear bound = factor > 0 ? atom->args[0] : atom->args[0] - (atom->divisor - 1);
    expression = (atom->divisor * expression.add(atom, -factor)) + (factor * bound);
  }
  return expression;
}

/// Inequalities `row >= 0`, no two of which differ only by a constant.
class Hull {
 public:
  explicit Hull(Forest& forest) : forest_(&forest) {}

  void add(const Linear& expression) {
    core::check_budget();
    const Literal normal = forest_->literal(TestKind::nonnegative, without_quotients(expression));
    if (normal.test == nullptr) {
      empty_ = empty_ || !normal.holds;
      return;
    }
    Linear row = expression_of(normal);
    const auto alike = std::ranges::find_if(rows_, [&](const Linear& other) {
      return std::ranges::equal(other.summands(), row.summands());
    });
    if (alike == rows_.end()) {
      rows_.push_back(std::move(row));
    } else if (row.constant() < alike->constant()) {
      *alike = std::move(row);
    }
  }

  /// Fourier-Motzkin elimination. Returns the most promising bounds of the variable, if it has any.
  std::optional<Linears> eliminate(Var var) {
    Linears lower;
    Linears upper;
    for (Linear& row : std::exchange(rows_, {})) {
      const int sign = row.factor(var).sign();
      (sign == 0 ? rows_ : sign > 0 ? lower : upper).push_back(std::move(row));
    }
    std::optional<Linears> best;
    std::tuple<int, Integer> least_cost;
    for (const Linear& low : lower) {
      for (const Linear& high : upper) {
        const Integer up = low.factor(var);
        const Integer down = -high.factor(var);
        const Linear gap = (down * low) + (up * high);
        add(gap);
        // A range of fixed length is best; else bounds that move with the sender.
        const std::tuple<int, Integer> cost =
            gap.is_constant() ? std::tuple(0, floor_div(gap.constant(), up * down))
                              : std::tuple(1, Integer(fixed(low, var) + fixed(high, var)));
        if (best && cost >= least_cost) continue;
        least_cost = cost;
        best = {forest_->floor(Linear(up - 1) + (up * Linear(var)) - low, up),
                forest_->floor(high + (down * Linear(var)), down)};
      }
    }
    return best;
  }

  [[nodiscard]] Tree guard(Tree tree) const {
    for (const Linear& row : rows_) tree = forest_->if_nonnegative(row, tree, forest_->none());
    return empty_ ? forest_->none() : tree;
  }

 private:
  /// 1 if the bound depends on parameters only, else 0.
  static int fixed(const Linear& row, Var var) {
    return static_cast<int>(std::ranges::all_of(row.summands(), [&](const Summand& summand) {
      return summand.var == var || summand.var->kind == AtomKind::parameter;
    }));
  }

  Forest* forest_;
  Linears rows_;
  bool empty_ = false;
};

}  // namespace

Tree scan_tightly(Forest& forest, std::span<const Literal> conjunction, int count, Tree term,
                  Context context) {
  if (count == 0) return guarded_by(forest, conjunction, term);
  const Tree condition = guarded_by(forest, conjunction, forest.yes());
  return TightScan(forest, condition, count, term, context).scan(0, context);
}

bool is_intricate(std::span<const Literal> conjunction, int count) {
  std::vector<Var> quotients;
  int scaled_locals = 0;
  for (const Literal literal : conjunction) {
    collect_atoms(literal.test->expression, quotients);
    for (const auto& [var, factor] : literal.test->expression.summands()) {
      if (var->kind == AtomKind::local && abs(factor) != 1) ++scaled_locals;
    }
  }
  std::erase_if(quotients, [](Var atom) { return atom->kind != AtomKind::floor; });
  return quotients.size() > *tuning::tight_quotients ||
         scaled_locals > (count > 1 ? 0 : *tuning::tight_factors) ||
         std::ranges::any_of(quotients, [](Var atom) { return has_local(atom); });
}

Tree scan_roughly(Forest& forest, std::span<const Literal> conjunction, int count, Tree term) {
  if (count == 0) return guarded_by(forest, conjunction, term);
  Hull hull(forest);
  std::vector<Literal> outside;
  std::vector<Literal> inside;
  for (const Literal literal : conjunction) {
    const Linear expression = expression_of(literal);
    const bool equality = literal.test->kind == TestKind::zero;
    (has_local(expression) ? inside : outside).push_back(literal);
    if (!has_local(expression) || (equality && !literal.holds)) continue;
    hull.add(expression);
    if (equality) hull.add(-expression);
  }
  Tree tree = guarded_by(forest, inside, term);
  for (int level = count - 1; level >= 0; --level) {
    auto bounds = hull.eliminate(forest.local(level));
    if (!bounds) return nullptr;
    tree = forest.each(level, std::move(*bounds), tree);
  }
  return guarded_by(forest, outside, hull.guard(tree));
}

}  // namespace pmsc::pm
