#include "pm/tidy/tidy.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <set>
#include <string>
#include <vector>

#include "pm/text.hpp"
#include "pm/tree/evaluate.hpp"
#include "pm/tree/operations.hpp"
#include "tests/support/dice.hpp"

namespace pmsc::pm {
namespace {

class Tidy : public ::testing::Test {
 protected:
  static constexpr int edge = 4;

  Tree term(NodeId node, Linears args = {}) { return f.node(node, std::move(args)); }

  std::string show(const std::vector<Clause>& disjunction) {
    std::vector<std::string> parts;
    for (const Clause& clause : disjunction) {
      std::vector<std::string> literals;
      for (const Literal literal : clause) literals.push_back(to_text(literal, names));
      parts.push_back(fmt::format("{}", fmt::join(literals, " and ")));
    }
    return fmt::format("{}", fmt::join(parts, " or "));
  }

  Linear random_expression() {
    using support::roll;
    const Linear sum = (Integer(roll(-1, 1)) * i) + (Integer(roll(-1, 1)) * j) + roll(-2, 2);
    return roll(0, 7) == 0 ? f.floor(sum, 2) : sum;
  }

  Tree random_tree(int depth, bool boolean) {
    using support::roll;
    if (depth == 0 || roll(0, 5) == 0) {
      if (boolean) return roll(0, 1) == 0 ? f.none() : f.yes();
      return roll(0, 6) == 0 ? f.none()
                             : term(roll(0, 1), {roll(0, 1) == 0 ? i : random_expression()});
    }
    Tree then = random_tree(depth - 1, boolean);
    Tree otherwise = random_tree(depth - 1, boolean);
    const int kind = roll(0, 4);
    if (kind == 0) return f.if_predicate(roll(5, 6), {roll(0, 1) == 0 ? i : j}, then, otherwise);
    const Linear expression = random_expression();
    return kind == 1 ? f.if_zero(expression, then, otherwise)
                     : f.if_nonnegative(expression, then, otherwise);
  }

  /// Calls `check` at each point of the square, for several outcomes of the predicates.
  template <typename Check>
  void for_each_valuation(const Check& check) {
    for (unsigned seed = 0; seed < 4; ++seed) {
      const Oracle oracle = [&](NodeId node, PointView at) {
        asked.emplace(node, at[0]);
        return static_cast<std::int64_t>((seed >> ((node + at[0]) % 2)) % 2);
      };
      for (std::int64_t n = 0; n < std::int64_t{edge} * edge; ++n) {
        const std::array<std::int64_t, 2> point{1 + (n / edge), 1 + (n % edge)};
        asked.clear();
        check(Valuation{.indices = point, .oracle = &oracle});
      }
    }
  }

  static Instance instance(Tree leaf, const Valuation& valuation) {
    return {leaf->target, evaluate(leaf->args, valuation).value()};
  }

  static bool holds(const std::vector<Clause>& disjunction, const Valuation& valuation) {
    return std::ranges::any_of(disjunction, [&](const Clause& clause) {
      return std::ranges::all_of(clause, [&](Literal literal) {
        return evaluate(*literal.test, valuation) == literal.holds;
      });
    });
  }

  Context square() {
    Context context = everywhere(f);
    for (const Linear& side : {i - 1, j - 1, edge - i, edge - j}) {
      context = assume(f, context, f.nonnegative(side));
    }
    return context;
  }

  Forest f;
  Linear i = f.index(0);
  Linear j = f.index(1);
  std::array<std::string, 2> variables{"i", "j"};
  Names names{.indices = variables};
  std::set<std::pair<NodeId, std::int64_t>> asked;
};

TEST_F(Tidy, MergesASpecialCaseIntoTheGeneralOne) {
  EXPECT_EQ(tidy(f, f.if_zero(i - 1, term(0, {0}), term(0, {i - 1})), square()), term(0, {i - 1}));
}

TEST_F(Tidy, PutsTheDecisiveTestFirst) {
  Tree tree = f.if_nonnegative(i - 2, f.if_nonnegative(j - 2, term(0, {i, j - 1}), term(1)),
                               f.if_nonnegative(j - 2, term(0, {1, j - 1}), term(2)));
  EXPECT_EQ(to_text(tidy(f, tree, square()), names),
            "(j >= 2 -> N0{i, j - 1} : (i >= 2 -> N1{} : N2{}))");
}

TEST_F(Tidy, UsesTheDomain) {
  Tree edges = f.if_zero(i - 1, f.yes(), f.zero(j - 1));
  Tree tree = f.if_nonnegative(i - 2, f.if_nonnegative(j - 2, term(0), term(1)), term(1));
  EXPECT_EQ(tidy(f, tree, square(), edges), term(1));
}

TEST_F(Tidy, KeepsTheTestThatShieldsAPredicate) {
  Tree tree = f.if_nonnegative(i - 2, f.if_predicate(5, {i - 1}, term(0), term(1)), term(1));
  EXPECT_EQ(tidy(f, tree, square()), tree);
}

TEST_F(Tidy, JoinsAnEdgeToItsRange) {
  Tree boolean = f.if_zero(j - i, f.yes(), f.nonnegative(i - j - 1));
  EXPECT_EQ(show(clauses(f, boolean, square())), "j <= i");
}

TEST_F(Tidy, WritesADisjunctionOfPredicatesAsOne) {
  Tree boolean = f.if_predicate(5, {i}, f.yes(), f.if_predicate(6, {i}, f.yes(), f.none()));
  EXPECT_EQ(show(clauses(f, boolean, square())), "N5(i) or N6(i)");
}

TEST_F(Tidy, WritesBoundsThatMeetAsAnEquality) {
  EXPECT_EQ(show(clauses(f, f.nonnegative(1 - i), square())), "i = 1");
}

TEST_F(Tidy, ListsEachLeafOnce) {
  Tree tree = f.if_nonnegative(i - 2, f.if_nonnegative(j - 2, term(0), term(1)), term(1));
  const std::vector<Case> list = cases(f, tree, square());
  ASSERT_EQ(list.size(), 2U);
  EXPECT_EQ(list[0].leaf, term(0));
  EXPECT_EQ(show(list[0].when), "i >= 2 and j >= 2");
  EXPECT_TRUE(list[1].when.empty());
}

TEST_F(Tidy, ACaseLeavesOutATestOnBothSidesOfWhichItIsReached) {
  Tree second = f.if_predicate(6, {i}, f.if_predicate(6, {j}, term(1), term(2)), term(2));
  Tree tree = f.if_predicate(5, {i}, f.if_predicate(5, {j}, term(0), second), second);
  const std::vector<Case> list = cases(f, tree, square());
  ASSERT_EQ(list.size(), 3U);
  EXPECT_EQ(show(list[0].when), "N5(i) and N5(j)");
  EXPECT_EQ(show(list[1].when), "N6(i) and N6(j)");
}

TEST_F(Tidy, SpellsAnEdgeCaseLikeTheGeneralOne) {
  Tree tree =
      f.if_zero(i - j, term(0, {9, i - 1}), f.if_nonnegative(i - j, term(0, {9, j - 1}), term(1)));
  const std::vector<Case> list = cases(f, tidy(f, tree, square()), square());
  ASSERT_EQ(list.size(), 2U);
  EXPECT_TRUE(list[0].leaf == term(0, {9, j - 1}) || list[1].leaf == term(0, {9, j - 1}));
}

TEST_F(Tidy, KeepsTheMeaningOfRandomTreesAndAsksNothingNew) {
  EXPECT_TRUE(support::holds_for(200, [&] {
    Tree tree = random_tree(4, false);
    Tree tidied = tidy(f, tree, square());
    const std::vector<Case> list = cases(f, tree, square());
    RC_ASSERT(tidied->size <= tree->size);
    for_each_valuation([&](const Valuation& valuation) {
      Tree leaf = descend(tree, valuation);
      if (is_none(leaf)) return;
      const auto before = asked;
      RC_ASSERT(instance(descend(tidied, valuation), valuation) == instance(leaf, valuation));
      RC_ASSERT(asked == before);
      const auto taken = std::find_if(list.begin(), list.end() - 1,
                                      [&](const Case& c) { return holds(c.when, valuation); });
      RC_ASSERT(instance(taken->leaf, valuation) == instance(leaf, valuation));
    });
  }));
}

TEST_F(Tidy, TheFirstCaseThatHoldsInALadderIsItsLeaf) {
  EXPECT_TRUE(support::holds_for(60, [&] {
    Tree tree = term(0, {0});
    for (int rung = 1; rung <= 8; ++rung) {
      Tree exit = term(0, {support::roll(0, 5)});
      tree = splice(f, random_tree(2, true), exit, tree);
    }
    const std::vector<Case> list = cases(f, tree, square());
    RC_ASSERT(list.size() <= 17U);
    for_each_valuation([&](const Valuation& valuation) {
      const auto first = std::ranges::find_if(
          list, [&](const Case& one) { return one.when.empty() || holds(one.when, valuation); });
      RC_ASSERT(first->leaf == descend(tree, valuation));
    });
  }));
}

TEST_F(Tidy, ClausesMeanWhatRandomBooleanTreesMeanInTheirDomain) {
  EXPECT_TRUE(support::holds_for(200, [&] {
    Tree boolean = random_tree(4, true);
    Tree domain = support::roll(0, 1) == 0 ? f.yes() : random_tree(2, true);
    const std::vector<Clause> disjunction = clauses(f, boolean, square(), domain);
    for_each_valuation([&](const Valuation& valuation) {
      if (is_none(descend(domain, valuation))) return;
      RC_ASSERT(holds(disjunction, valuation) == !is_none(descend(boolean, valuation)));
    });
  }));
}

}  // namespace
}  // namespace pmsc::pm
