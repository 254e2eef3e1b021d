// Holds our own integer reasoning against isl, and against plain enumeration.

#include <gtest/gtest.h>

#include <array>

#include "pm/isl/fallback.hpp"
#include "pm/text.hpp"
#include "pm/tree/balance.hpp"
#include "pm/tree/evaluate.hpp"
#include "pm/tree/operations.hpp"
#include "tests/support/dice.hpp"

namespace pmsc::pm {
namespace {

using support::roll;

/// Random expressions and trees in three indices. `scale` multiplies some factors.
struct RandomTrees {
  Forest forest;
  Integer scale = 1;

  Linear linear(bool quotients = true) {
    Linear sum = roll(-4, 4);
    for (int j = 0; j < 3; ++j) {
      const Integer factor = roll(0, 3) == 0 ? scale * roll(-3, 3) + roll(-1, 1) : roll(-1, 1);
      sum.add(forest.index(j), factor);
    }
    if (quotients && roll(0, 4) == 0) {
      sum.add(forest.floor(linear(roll(0, 5) == 0), roll(0, 9) == 0 ? 17 : roll(2, 3)),
              roll(-3, 3));
    }
    return sum;
  }

  Literal literal() {
    Literal made =
        forest.literal(roll(0, 3) == 0 ? TestKind::zero : TestKind::nonnegative, linear());
    made.holds = roll(0, 1) == 0;
    return made;
  }

  Tree tree(int depth) {
    if (depth == 0 || roll(0, 5) == 0) {
      return roll(0, 1) == 0 ? forest.none() : forest.node(roll(0, 2), forest.indices(3));
    }
    const Literal test = literal();
    Tree then = tree(depth - 1);
    return forest.if_literal(test, then, tree(depth - 1));
  }
};

Instance instance_at(Tree tree, std::array<std::int64_t, 3> point) {
  const Valuation valuation{.indices = point};
  Tree leaf = descend(tree, valuation);
  return is_none(leaf) ? Instance{}
                       : Instance{leaf->target, evaluate(leaf->args, valuation).value_or(Point{})};
}

template <typename Visit>
void for_small_pairs(const Visit& visit) {
  for (std::int64_t a = -4; a <= 4; ++a) {
    for (std::int64_t b = -4; b <= 4; ++b) visit(a, b);
  }
}

void expect_contexts_agree_with_isl(const Integer& scale, int cases) {
  int tried = 0;
  int empty = 0;
  EXPECT_TRUE(support::holds_for(cases, [&] {
    RandomTrees random{.scale = scale};
    Context context = everywhere(random.forest);
    std::vector<Literal> all;
    for (int count = 0; count < 8 && context != nullptr; ++count) {
      const Literal literal = random.literal();
      if (literal.test == nullptr) continue;
      all.push_back(literal);
      context = assume(random.forest, context, literal);
    }
    RC_PRE(!all.empty());
    Witness witness;
    RC_ASSERT((context == nullptr) ==
              (solve_by_isl(random.forest, all, witness) == Solvability::empty));
    ++tried;
    empty += context == nullptr ? 1 : 0;
  }));
  EXPECT_GT(empty, tried / 10);
}

TEST(Context, IsEmptyExactlyWhenIslSaysSo) { expect_contexts_agree_with_isl(1, 600); }

TEST(Context, IsExactWhenArithmeticOverflows) {
  expect_contexts_agree_with_isl(Integer(std::int64_t{1} << 40U), 40);
}

TEST(Forest, NormalFormsKeepTheirMeaning) {
  EXPECT_TRUE(support::holds_for(300, [] {
    RandomTrees random;
    const Linear expression = random.linear();
    const Integer divisor = roll(1, 6);
    const Linear quotient = random.forest.floor(expression, divisor);
    Tree nonnegative = random.forest.nonnegative(expression);
    Tree zero = random.forest.zero(expression);
    for_small_pairs([&](std::int64_t a, std::int64_t b) {
      const std::array<std::int64_t, 3> point{a, b, a - 1};
      const Valuation valuation{.indices = point};
      const Integer value = evaluate(expression, valuation).value_or(0);
      RC_ASSERT(evaluate(quotient, valuation) == floor_div(value, divisor));
      RC_ASSERT(is_none(descend(nonnegative, valuation)) == (value < 0));
      RC_ASSERT(is_none(descend(zero, valuation)) == (value != 0));
    });
  }));
}

TEST(Seq, IsTheLaterTreeWhereThatHasATerm) {
  EXPECT_TRUE(support::holds_for(150, [] {
    RandomTrees random;
    Tree earlier = random.tree(3);
    Tree later = random.tree(3);
    Tree both = seq(random.forest, earlier, later, everywhere(random.forest));
    for_small_pairs([&](std::int64_t a, std::int64_t b) {
      const Instance last = instance_at(later, {a, b, 1});
      RC_ASSERT(instance_at(both, {a, b, 1}) ==
                (last.node == no_node ? instance_at(earlier, {a, b, 1}) : last));
    });
  }));
}

TEST(Balance, KeepsTheMeaningAndMakesALongChainShallow) {
  EXPECT_TRUE(support::holds_for(40, [] {
    RandomTrees random;
    Forest& forest = random.forest;
    const Linear form = Linear(forest.index(0)) - (Integer(9) * Linear(forest.index(1)));
    Tree chain = forest.none();
    for (int count = 0; count < 60; ++count) {
      chain = forest.if_zero(form + roll(-40, 40), random.tree(1), chain);
    }
    chain = forest.if_nonnegative(form + roll(-40, 40), chain,
                                  forest.if_zero(form + 41, forest.none(), chain));
    Tree balanced = balance(forest, chain);
    for_small_pairs([&](std::int64_t a, std::int64_t b) {
      RC_ASSERT(instance_at(balanced, {a, b, 0}) == instance_at(chain, {a, b, 0}));
    });
    int depth = 0;
    for (Tree tree = balanced; !is_leaf(tree); tree = tree->otherwise) ++depth;
    RC_ASSERT(depth < 10);
  }));
}

TEST(Fold, FindsTheExtremeIterationThatHasATerm) {
  int with_terms = 0;
  EXPECT_TRUE(support::holds_for(200, [&] {
    RandomTrees random;
    Forest& forest = random.forest;
    Var var = forest.index(2);
    Tree body = forest.if_nonnegative(Linear(forest.index(1)) - var, random.tree(2), forest.none());
    body = forest.if_nonnegative(Linear(var) - forest.index(0), body, forest.none());
    const bool greatest = roll(0, 1) == 0;
    Tree folded =
        fold(forest, var, greatest ? Extreme::greatest : Extreme::least, body, everywhere(forest));
    RC_LOG() << to_text(body, {}) << "\n" << to_text(folded, {});
    RC_ASSERT_FALSE(mentions(folded, var));
    with_terms += is_none(folded) ? 0 : 1;
    for_small_pairs([&](std::int64_t first, std::int64_t last) {
      Instance expected;
      for (std::int64_t value = first; value <= last; ++value) {
        const Instance here = instance_at(body, {first, last, value});
        if (here.node != no_node && (greatest || expected.node == no_node)) expected = here;
      }
      RC_ASSERT(instance_at(folded, {first, last, 0}) == expected);
    });
  }));
  EXPECT_GT(with_terms, support::scaled(200) / 2);
}

TEST(Fold, OfABooleanTreeNeedsNoBounds) {
  Forest forest;
  Context context = everywhere(forest);
  Var var = forest.local(0);
  Tree half = forest.zero((Integer(2) * Linear(var)) - forest.index(0));
  EXPECT_EQ(to_text(fold(forest, var, Extreme::greatest, half, context), {}),
            "(2*floor(i0/2) = i0 -> [] : none)");
  EXPECT_EQ(fold(forest, var, Extreme::greatest, forest.nonnegative(var), context), forest.yes());
  EXPECT_THROW(fold(forest, var, Extreme::greatest, forest.value({var}), context),
               std::domain_error);
}

TEST(Context, SolvesItsEqualities) {
  Forest forest;
  const Linear i = forest.index(0);
  Context context =
      assume(forest, everywhere(forest), forest.zero(Linear(forest.cell(0)) - forest.cell(1) - 1));
  context = assume(forest, context, forest.zero(Linear(forest.cell(1)) - (Integer(2) * i)));
  const auto not_a_cell = [](Var var) { return var->kind != AtomKind::cell; };
  EXPECT_EQ(solve_for(forest, context, forest.cell(0), not_a_cell), (Integer(2) * i) + 1);
  EXPECT_EQ(solve_for(forest, context, forest.cell(2), not_a_cell), std::nullopt);
  const Linear even_part = Integer(2) * forest.floor(forest.cell(0), 2);
  EXPECT_EQ(simplify(forest, context, even_part), Linear(forest.cell(0)) - 1);
}

}  // namespace
}  // namespace pmsc::pm
