#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>

#include "core/budget.hpp"
#include "pm/tidy/logic.hpp"
#include "pm/tidy/tidy.hpp"
#include "pm/tree/operations.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

Clause without(Clause clause, std::size_t position) {
  clause.erase(clause.begin() + static_cast<std::ptrdiff_t>(position));
  return clause;
}

bool follows(Forest& forest, Literal literal, std::span<const Literal> premises, Context context) {
  if (std::ranges::find(premises, literal) != premises.end()) return true;
  return !is_predicate(literal.test) &&
         assume(forest, assume_all(forest, context, premises), negated(literal)) == nullptr;
}

/// `2*j mod 5 = 0` is `j mod 5 = 0`: a congruence is scaled so that its first factor is 1, if the
/// others then are 1 or -1.
Literal plain_congruence(Forest& forest, Literal literal) {
  const Linear& expression = literal.test->expression;
  const auto& [quotient, factor] = expression.summands().back();
  if (quotient->kind != AtomKind::floor || abs(factor) != quotient->divisor ||
      quotient->divisor > *tuning::largest_modulus) {
    return literal;
  }
  const Integer& modulus = quotient->divisor;
  const Linear remainder = quotient->args.front() - (modulus * Linear(quotient));
  const Linear wanted = remainder + (Integer(factor.sign()) * expression);
  if (!wanted.is_constant() || wanted.constant() < 0 || wanted.constant() >= modulus)
    return literal;
  const Linear multiple = quotient->args.front() - wanted;
  for (Integer scale = 2; scale < modulus; scale += 1) {
    const Linear scaled = scale * multiple;
    const auto residue = [&](const Summand& s) { return floor_mod(s.factor, modulus); };
    if (residue(scaled.summands().front()) == 1 &&
        std::ranges::all_of(scaled.summands(), [&](const Summand& s) {
          return residue(s) == 1 || residue(s) == modulus - 1;
        })) {
      const Literal zero =
          forest.literal(TestKind::zero, scaled - (modulus * forest.floor(scaled, modulus)));
      return literal.holds ? zero : negated(zero);
    }
  }
  return literal;
}

/// An inequality that can only hold at its edge is an equality, and a disequality with one
/// possible side is an inequality.
Literal sharpened(Forest& forest, Literal literal, Context others) {
  if (others == nullptr || is_predicate(literal.test)) return literal;
  const Linear expression = expression_of(literal);
  if (literal.test->kind == TestKind::nonnegative) {
    if (!implies_nonnegative(forest, others, -expression)) return literal;
    return forest.literal(TestKind::zero, expression);
  }
  if ((expression.mask() & floor_bit) != 0) return plain_congruence(forest, literal);
  if (literal.holds) return literal;
  for (const Linear& side : {expression, -expression}) {
    if (implies_nonnegative(forest, others, side)) {
      return forest.literal(TestKind::nonnegative, side - 1);
    }
  }
  return literal;
}

/// The gist of literals that may be tested in any order.
void reduce(Forest& forest, Clause& clause, Context context, Order order) {
  const auto drop_implied = [&] {
    for (std::size_t n = clause.size(); n-- > 0;) {
      Clause others = without(clause, n);
      if (follows(forest, clause[n], others, context)) clause = std::move(others);
    }
  };
  drop_implied();
  for (std::size_t n = 0; n < clause.size(); ++n) {
    const Literal sharp =
        sharpened(forest, clause[n], assume_all(forest, context, without(clause, n)));
    if (sharp == clause[n] || sharp.test == nullptr) continue;
    clause[n] = sharp;
    drop_implied();
  }
  // Outer variables first. In a stage of kept order, the predicate stays at the head. Otherwise the
  // questions to the run come last, each still behind those that it came after.
  std::ranges::stable_sort(clause, {}, [order](Literal literal) -> std::uint64_t {
    const bool asks = needs_the_run(literal.test);
    if (asks && order == Order::free) return UINT64_MAX;
    return is_predicate(literal.test) ? 0
                                      : literal.test->expression.summands().back().var->order + 1;
  });
}

/// Does evaluating `test` ask the run for all that `question` needs?
bool asks_all_of(const Test* test, const Test* question) {
  if (is_predicate(question)) return test == question;
  return std::ranges::all_of(atoms_of(question), [&](Var atom) {
    return atom->kind != AtomKind::runtime || mentions(*test, atom);
  });
}

/// Covers the true leaves of a Boolean tree with clauses that avoid its ⊥ leaves, as a two-level
/// logic minimiser does: it grows each path as far as it can, and drops those that others cover.
class Cover {
 public:
  Cover(Forest& forest, Tree tree, Context context, Order order)
      : forest_(forest), tree_(tree), context_(context), order_(order) {}

  std::vector<Clause> clauses() && {
    Clause above;
    walk(tree_, context_, above);
    for (Clause& clause : found_) clause = gist(forest_, std::move(clause), context_, order_);
    if (found_.size() > 1 && found_.size() <= *tuning::most_compared_clauses) {
      drop_covered();
      while (coalesce()) drop_covered();
    }
    return std::move(found_);
  }

 private:
  void walk(Tree tree, Context context, Clause& above) {
    core::check_budget();
    if (is_none(tree) || tree == indifferent(forest_)) return;
    if (!tree->partial) return add(above, context);
    const Split sides = split(forest_, context, tree->test);
    if (sides.then == nullptr) return walk(tree->otherwise, context, above);
    if (sides.otherwise == nullptr) return walk(tree->then, context, above);
    const bool first = !tree->then->partial || tree->otherwise->partial;
    for (const bool holds : {first, !first}) {
      above.push_back({tree->test, holds});
      walk(holds ? tree->then : tree->otherwise, holds ? sides.then : sides.otherwise, above);
      above.pop_back();
    }
  }

  void add(Clause clause, Context context) {
    if (std::ranges::any_of(found_, [&](const Clause& c) { return has(c, clause, context); })) {
      return;
    }
    for (std::size_t n = clause.size(); n-- > 0;) {
      if (Clause wider = without(clause, n); is_allowed(wider)) clause = std::move(wider);
    }
    found_.push_back(std::move(clause));
  }

  /// Does `outer` hold wherever `inner`, whose context is given, does?
  bool has(const Clause& outer, const Clause& inner, Context context) {
    return std::ranges::all_of(outer, [&](Literal literal) {
      if (is_predicate(literal.test)) return std::ranges::find(inner, literal) != inner.end();
      return assume(forest_, context, negated(literal)) == nullptr;
    });
  }

  /// Does the clause avoid ⊥, and ask the run only what the tree would, or a leaf makes moot?
  bool is_allowed(const Clause& clause) {
    if (!avoids_none(tree_, clause, assume_all(forest_, context_, clause), nullptr)) return false;
    Context context = context_;
    for (std::size_t n = 0; order_ == Order::kept && n < clause.size() && context != nullptr; ++n) {
      if (asks_the_run(clause[n].test, context) &&
          !avoids_none(tree_, std::span(clause).first(n), context, clause[n].test)) {
        return false;
      }
      context = assume(forest_, context, clause[n]);
    }
    return true;
  }

  /// Do the paths that agree with `clause` avoid ⊥, except those that ask `question` on the way?
  bool avoids_none(Tree tree, std::span<const Literal> clause, Context context,
                   const Test* question) {
    if (context == nullptr || !tree->partial) return true;
    if (is_leaf(tree)) return false;
    if (question != nullptr && asks_all_of(tree->test, question)) return true;
    const auto fact = std::ranges::find(clause, tree->test, &Literal::test);
    if (fact != clause.end()) {
      return avoids_none(fact->holds ? tree->then : tree->otherwise, clause, context, question);
    }
    const Split sides = split(forest_, context, tree->test);
    if (is_none(tree->otherwise) && sides.otherwise != nullptr) return false;
    return avoids_none(tree->then, clause, sides.then, question) &&
           avoids_none(tree->otherwise, clause, sides.otherwise, question);
  }

  /// Is each true leaf within `clause` within one of `others` too?
  bool covered(const Clause& clause, const std::vector<Clause>& others) {
    Tree rest = select(forest_, conjunction(forest_, clause), tree_, forest_.none(), context_);
    for (const Clause& other : others) {
      rest = select(forest_, conjunction(forest_, other), forest_.none(), rest, context_);
    }
    const std::vector<Tree> left = vertices(rest);
    return std::ranges::find(left, forest_.yes()) == left.end();
  }

  void drop_covered() {
    for (std::size_t n = 0; n < found_.size() && found_.size() > 1;) {
      std::vector<Clause> others = found_;
      others.erase(others.begin() + static_cast<std::ptrdiff_t>(n));
      if (covered(found_[n], others)) {
        found_ = std::move(others);
      } else {
        ++n;
      }
    }
  }

  /// Moves one bound out by one, if the clause then holds another: `k = i or k < i` is `k <= i`.
  bool coalesce() {
    for (Clause& clause : found_) {
      for (std::size_t n = 0; n < clause.size(); ++n) {
        if (clause[n].test->kind != TestKind::nonnegative) continue;
        Clause wider = clause;
        wider[n] = forest_.literal(TestKind::nonnegative, expression_of(clause[n]) + 1);
        const auto swallowed = std::ranges::find_if(found_, [&](const Clause& other) {
          return &other != &clause && has(wider, other, assume_all(forest_, context_, other));
        });
        if (swallowed == found_.end() || !is_allowed(wider)) continue;
        clause = gist(forest_, std::move(wider), context_, order_);
        found_.erase(swallowed);
        return true;
      }
    }
    return false;
  }

  Forest& forest_;
  Tree tree_;
  Context context_;
  Order order_;
  std::vector<Clause> found_;
};

}  // namespace

Clause gist(Forest& forest, Clause clause, Context context, Order order) {
  if (order == Order::kept) {
    std::ranges::stable_partition(
        clause, [&](Literal literal) { return !asks_the_run(literal.test, context); });
  }
  // A literal cannot be dropped for one that may only be tested after it.
  Clause kept;
  for (auto begin = clause.begin(); begin != clause.end() && context != nullptr;) {
    Context asked = assume(forest, context, *begin);
    if (asked == nullptr) return clause;
    const auto end = std::find_if(begin + 1, clause.end(), [&](Literal literal) {
      return order == Order::kept && asks_the_run(literal.test, asked);
    });
    Clause stage(begin, end);
    std::erase_if(stage, [&](Literal l) { return std::ranges::find(kept, l) != kept.end(); });
    reduce(forest, stage, context, order);
    context = assume_all(forest, context, stage);
    kept.insert(kept.end(), stage.begin(), stage.end());
    begin = end;
  }
  return kept;
}

std::vector<Clause> clauses(Forest& forest, Tree boolean, Context context, Tree domain,
                            Order order) {
  if (context == nullptr) return {};
  if (!is_printable(boolean)) {
    std::vector<Clause> all;
    for (Path& path : paths(forest, boolean, context)) {
      if (path.leaf != indifferent(forest)) all.push_back(std::move(path.literals));
    }
    return all;
  }
  if (domain != nullptr) {
    Tree within = select(forest, domain, boolean, indifferent(forest), context);
    if (is_printable(within)) boolean = within;
  }
  return Cover(forest, prune(forest, boolean, context), context, order).clauses();
}

}  // namespace pmsc::pm
