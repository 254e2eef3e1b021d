#include <algorithm>
#include <cstddef>
#include <utility>

#include "parser/budget.hpp"
#include "pm/tree/operations.hpp"
#include "supercompiler/closed/logic.hpp"
#include "supercompiler/closed/tidy.hpp"

namespace pmsc::supercompiler {
namespace {

/// Past this many clauses, or leaves, the work that is quadratic in them is left out.
constexpr std::size_t most_compared_clauses = 24;
constexpr std::uint32_t most_regrouped_leaves = 64;

/// The third leaf of the Boolean trees here: either answer will do.
pm::Tree indifferent(pm::Forest& forest) { return forest.value({0}); }

Clause without(Clause clause, std::size_t position) {
  clause.erase(clause.begin() + static_cast<std::ptrdiff_t>(position));
  return clause;
}

bool follows(pm::Forest& forest, pm::Literal literal, std::span<const pm::Literal> premises,
             pm::Context context) {
  if (std::ranges::find(premises, literal) != premises.end()) return true;
  return !is_predicate(literal.test) &&
         pm::assume(forest, assume_all(forest, context, premises), negated(literal)) == nullptr;
}

/// An inequality that can only hold at its edge is an equality, and a disequality with one
/// possible side is an inequality.
pm::Literal sharpened(pm::Forest& forest, pm::Literal literal, pm::Context others) {
  if (others == nullptr || is_predicate(literal.test)) return literal;
  const pm::Linear expression = pm::expression_of(literal);
  if (literal.test->kind == pm::TestKind::nonnegative) {
    if (!pm::implies_nonnegative(forest, others, -expression)) return literal;
    return forest.literal(pm::TestKind::zero, expression);
  }
  if (literal.holds || (expression.mask() & pm::floor_bit) != 0) return literal;
  for (const pm::Linear& side : {expression, -expression}) {
    if (pm::implies_nonnegative(forest, others, side)) {
      return forest.literal(pm::TestKind::nonnegative, side - 1);
    }
  }
  return literal;
}

/// The gist of literals that may be tested in any order.
void reduce(pm::Forest& forest, Clause& clause, pm::Context context) {
  const auto drop_implied = [&] {
    for (std::size_t n = clause.size(); n-- > 0;) {
      Clause others = without(clause, n);
      if (follows(forest, clause[n], others, context)) clause = std::move(others);
    }
  };
  drop_implied();
  for (std::size_t n = 0; n < clause.size(); ++n) {
    const pm::Literal sharp =
        sharpened(forest, clause[n], assume_all(forest, context, without(clause, n)));
    if (sharp == clause[n] || sharp.test == nullptr) continue;
    clause[n] = sharp;
    drop_implied();
  }
}

/// Covers the true leaves of a Boolean tree with clauses that avoid its ⊥ leaves, as a two-level
/// logic minimiser does: it grows each path as far as it can, and drops those that others cover.
class Cover {
 public:
  Cover(pm::Forest& forest, pm::Tree tree, pm::Context context, Order order)
      : forest_(forest), tree_(tree), context_(context), order_(order) {}

  std::vector<Clause> clauses() && {
    std::vector<Turn> above;
    walk(tree_, context_, above);
    if (found_.size() > 1 && found_.size() <= most_compared_clauses) {
      drop_covered();
      while (coalesce()) drop_covered();
    }
    for (Clause& clause : found_) clause = gist(forest_, std::move(clause), context_, order_);
    return std::move(found_);
  }

 private:
  struct Turn {
    pm::Literal literal;
    bool needed = false;  ///< It shields a later question to the run.
    bool other_side_taken = false;
  };

  void walk(pm::Tree tree, pm::Context context, std::vector<Turn>& above) {
    parser::check_budget();
    if (pm::is_none(tree) || tree == indifferent(forest_)) return;
    if (!tree->partial) return add(above, context);
    const pm::Split sides = pm::split(forest_, context, tree->test);
    if (sides.then == nullptr) return walk(tree->otherwise, context, above);
    if (sides.otherwise == nullptr) return walk(tree->then, context, above);
    const bool first = !tree->then->partial || tree->otherwise->partial;
    for (const bool holds : {first, !first}) {
      pm::Tree other = holds ? tree->otherwise : tree->then;
      above.push_back({.literal = {tree->test, holds}, .other_side_taken = !other->partial});
      walk(holds ? tree->then : tree->otherwise, holds ? sides.then : sides.otherwise, above);
      above.pop_back();
    }
  }

  void add(std::vector<Turn> path, pm::Context context) {
    Clause clause;
    pm::Context known = context_;
    for (std::size_t n = 0; n < path.size(); ++n) {
      clause.push_back(path[n].literal);
      if (order_ == Order::kept && asks_the_run(path[n].literal.test, known)) {
        for (std::size_t m = 0; m < n; ++m) path[m].needed = !path[m].other_side_taken;
      }
      known = pm::assume(forest_, known, path[n].literal);
    }
    if (std::ranges::any_of(found_, [&](const Clause& c) { return has(c, clause, context); })) {
      return;
    }
    for (std::size_t n = clause.size(); n-- > 0;) {
      if (path[n].needed) continue;
      if (Clause wider = without(clause, n); avoids_none(wider)) clause = std::move(wider);
    }
    found_.push_back(std::move(clause));
  }

  /// Does `outer` hold wherever `inner`, whose context is given, does?
  bool has(const Clause& outer, const Clause& inner, pm::Context context) {
    return std::ranges::all_of(outer, [&](pm::Literal literal) {
      if (is_predicate(literal.test)) return std::ranges::find(inner, literal) != inner.end();
      return pm::assume(forest_, context, negated(literal)) == nullptr;
    });
  }

  bool avoids_none(const Clause& clause) {
    return avoids_none(tree_, clause, assume_all(forest_, context_, clause));
  }

  bool avoids_none(pm::Tree tree, const Clause& clause, pm::Context context) {
    if (context == nullptr || !tree->partial) return true;
    if (pm::is_leaf(tree)) return false;
    const auto fact = std::ranges::find(clause, tree->test, &pm::Literal::test);
    if (fact != clause.end()) {
      return avoids_none(fact->holds ? tree->then : tree->otherwise, clause, context);
    }
    const pm::Split sides = pm::split(forest_, context, tree->test);
    if (pm::is_none(tree->otherwise) && sides.otherwise != nullptr) return false;
    return avoids_none(tree->then, clause, sides.then) &&
           avoids_none(tree->otherwise, clause, sides.otherwise);
  }

  /// Is each true leaf within `clause` within one of `others` too?
  bool covered(const Clause& clause, const std::vector<Clause>& others) {
    pm::Tree rest = select(forest_, conjunction(forest_, clause), tree_, forest_.none(), context_);
    for (const Clause& other : others) {
      rest = select(forest_, conjunction(forest_, other), forest_.none(), rest, context_);
    }
    const std::vector<pm::Tree> left = pm::vertices(rest);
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
        if (clause[n].test->kind != pm::TestKind::nonnegative) continue;
        Clause wider = clause;
        wider[n] = forest_.literal(pm::TestKind::nonnegative, pm::expression_of(clause[n]) + 1);
        const auto swallowed = std::ranges::find_if(found_, [&](const Clause& other) {
          return &other != &clause && has(wider, other, assume_all(forest_, context_, other));
        });
        if (swallowed == found_.end() || !avoids_none(wider)) continue;
        clause = std::move(wider);
        found_.erase(swallowed);
        return true;
      }
    }
    return false;
  }

  pm::Forest& forest_;
  pm::Tree tree_;
  pm::Context context_;
  Order order_;
  std::vector<Clause> found_;
};

/// Which side of a branch is listed first: the simpler, and of two alike the general case rather
/// than the one at the edge.
bool true_side_first(pm::Forest& forest, pm::Tree branch, pm::Context context) {
  if (branch->then->size != branch->otherwise->size) {
    return branch->then->size < branch->otherwise->size;
  }
  if (is_predicate(branch->test)) return true;
  const bool equality = branch->test->kind == pm::TestKind::zero;
  const pm::Literal literal{branch->test, !equality};
  return sharpened(forest, literal, context) == literal;
}

/// Each path as a case. The second side of a branch need not repeat that the test failed.
void list_paths(pm::Forest& forest, pm::Tree tree, pm::Context context, Clause& above,
                std::vector<Case>& list) {
  parser::check_budget();
  while (!pm::is_leaf(tree)) {
    const pm::Split sides = pm::split(forest, context, tree->test);
    bool rest = sides.then != nullptr;
    if (sides.then != nullptr && sides.otherwise != nullptr) {
      const bool first = true_side_first(forest, tree, context);
      above.push_back({tree->test, first});
      list_paths(forest, first ? tree->then : tree->otherwise, first ? sides.then : sides.otherwise,
                 above, list);
      above.pop_back();
      rest = !first;
    }
    context = rest ? sides.then : sides.otherwise;
    tree = rest ? tree->then : tree->otherwise;
  }
  list.push_back({tree, {above}});
}

/// One case for each distinct leaf. The leaf with the most paths comes last, and needs no test.
std::vector<Case> regrouped(pm::Forest& forest, pm::Tree tree, pm::Context context,
                            const std::vector<Case>& paths, const LeafFilter& comes_last) {
  std::vector<pm::Tree> leaves;
  for (const Case& path : paths) {
    if (std::ranges::find(leaves, path.leaf) == leaves.end()) leaves.push_back(path.leaf);
  }
  const auto weight = [&](pm::Tree leaf) {
    return std::pair(std::ranges::count(paths, leaf, &Case::leaf), comes_last && comes_last(leaf));
  };
  const auto last = std::ranges::max_element(leaves.rbegin(), leaves.rend(), {}, weight).base() - 1;
  std::rotate(last, last + 1, leaves.end());
  std::vector<Case> list;
  for (auto taken = leaves.begin(); taken + 1 != leaves.end(); ++taken) {
    pm::Tree boolean = pm::map_leaves(forest, tree, [&](pm::Tree leaf) {
      if (leaf == *taken) return forest.yes();
      return std::find(taken, leaves.end(), leaf) == leaves.end() ? indifferent(forest)
                                                                  : forest.none();
    });
    list.push_back({*taken, Cover(forest, boolean, context, Order::kept).clauses()});
  }
  list.push_back({leaves.back(), {}});
  return list;
}

}  // namespace

Clause gist(pm::Forest& forest, Clause clause, pm::Context context, Order order) {
  if (order == Order::kept) {
    std::ranges::stable_partition(
        clause, [&](pm::Literal literal) { return !asks_the_run(literal.test, context); });
  }
  // A literal cannot be dropped for one that may only be tested after it.
  Clause kept;
  for (auto begin = clause.begin(); begin != clause.end() && context != nullptr;) {
    pm::Context asked = pm::assume(forest, context, *begin);
    if (asked == nullptr) return clause;
    const auto end = std::find_if(begin + 1, clause.end(), [&](pm::Literal literal) {
      return order == Order::kept && asks_the_run(literal.test, asked);
    });
    Clause stage(begin, end);
    std::erase_if(stage, [&](pm::Literal l) { return std::ranges::find(kept, l) != kept.end(); });
    reduce(forest, stage, context);
    context = assume_all(forest, context, stage);
    kept.insert(kept.end(), stage.begin(), stage.end());
    begin = end;
  }
  return kept;
}

std::vector<Clause> clauses(pm::Forest& forest, pm::Tree boolean, pm::Context context,
                            pm::Tree domain, Order order) {
  if (context == nullptr || !is_printable(boolean)) return {};
  if (domain != nullptr) {
    pm::Tree within = select(forest, domain, boolean, indifferent(forest), context);
    if (is_printable(within)) boolean = within;
  }
  return Cover(forest, pm::prune(forest, boolean, context), context, order).clauses();
}

std::vector<Case> cases(pm::Forest& forest, pm::Tree tree, pm::Context context,
                        const LeafFilter& comes_last) {
  if (context == nullptr) return {};
  if (tree->partial) tree = tidy(forest, tree, context);
  if (pm::is_none(tree)) return {};
  std::vector<Case> list;
  Clause above;
  list_paths(forest, tree, context, above, list);
  if (list.size() <= most_regrouped_leaves) {
    return regrouped(forest, pm::prune(forest, tree, context), context, list, comes_last);
  }
  list.back().when.clear();
  return list;
}

}  // namespace pmsc::supercompiler
