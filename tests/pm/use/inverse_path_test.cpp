#include "pm/use/inverse_path.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "pm/use/unite.hpp"
#include "tests/support/dice.hpp"

namespace pmsc::pm {
namespace {

using support::roll;

constexpr int box_radius = 3;

/// Appends the arguments of each term of an M-tree whose `@` vertices are all bounded.
void list_terms(Tree tree, const Valuation& valuation, std::vector<Point>& listed) {
  tree = descend(tree, valuation);
  const Point args = evaluate(tree->args, valuation).value();
  if (tree->kind == VertexKind::both) {
    list_terms(tree->then, valuation, listed);
    list_terms(tree->otherwise, valuation, listed);
  } else if (tree->kind == VertexKind::each) {
    const auto slot = static_cast<std::size_t>(tree->target);
    Point locals(valuation.locals.begin(), valuation.locals.end());
    locals.resize(std::max(locals.size(), slot + 1));
    for (locals[slot] = args.at(0); locals[slot] <= args.at(1); ++locals[slot]) {
      list_terms(tree->then, {valuation.parameters, valuation.indices, view(locals)}, listed);
    }
  } else if (!is_none(tree)) {
    listed.push_back(args);
  }
}

Linear random_over_indices(Forest& forest, int indices, bool quotients) {
  Linear sum = roll(-2, 2);
  for (int n = 0; n < indices; ++n) {
    if (roll(0, 2) > 0) sum.add(forest.index(n), roll(0, 2) > 0 ? roll(-1, 1) : roll(-3, 3));
  }
  if (roll(0, 3) == 0) sum += forest.parameter(0);
  if (quotients && roll(0, 4) == 0) {
    sum.add(forest.floor(random_over_indices(forest, indices, false), roll(2, 3)), roll(-2, 2));
  }
  return sum;
}

/// A box, and a few more conditions.
std::vector<Literal> random_path(Forest& forest, int indices) {
  std::vector<Literal> path;
  for (int n = 0; n < indices; ++n) {
    for (const int side : {1, -1}) {
      path.push_back(
          forest.literal(TestKind::nonnegative, (side * Linear(forest.index(n))) + box_radius));
    }
  }
  for (int extra = roll(0, 2); extra > 0; --extra) {
    const TestKind kind = roll(0, 2) == 0 ? TestKind::zero : TestKind::nonnegative;
    const Literal literal = forest.literal(kind, random_over_indices(forest, indices, true));
    if (literal.test != nullptr) path.push_back({literal.test, roll(0, 1) == 0});
  }
  return path;
}

std::vector<Point> points_in_box(int dimensions, int radius) {
  std::vector<Point> all(1);
  for (int d = 0; d < dimensions; ++d) {
    for (const Point& shorter : std::exchange(all, {})) {
      for (int index = -radius; index <= radius; ++index)
        all.emplace_back(shorter).push_back(index);
    }
  }
  return all;
}

TEST(InversePath, ListsEachReaderOfAWriteOnce) {
  int with_readers = 0;
  EXPECT_TRUE(support::holds_for(200, [&] {
    Forest forest;
    const int indices = roll(0, 3);
    const std::vector<Literal> path = random_path(forest, indices);
    Linears args(static_cast<std::size_t>(roll(0, 2)));
    for (Linear& arg : args) arg = random_over_indices(forest, indices, true);
    const Tree inverse =
        inverse_path(forest, path, forest.node(0, args), {1, 0}, indices, everywhere(forest));

    const std::vector<std::int64_t> parameters{roll(-2, 2)};
    std::map<Point, std::vector<Point>> readers;
    for (const Point& write : points_in_box(static_cast<int>(args.size()), 4)) readers[write];
    for (const Point& read : points_in_box(indices, box_radius)) {
      const Valuation there{parameters, view(read)};
      if (std::ranges::all_of(path,
                              [&](Literal l) { return evaluate(*l.test, there) == l.holds; })) {
        readers[evaluate(args, there).value()].push_back(read);
      }
    }
    if (std::ranges::any_of(readers, [](const auto& one) { return !one.second.empty(); })) {
      ++with_readers;
    }
    for (const auto& [write, expected] : readers) {
      std::vector<Point> listed;
      list_terms(inverse, {parameters, view(write)}, listed);
      std::sort(listed.begin(), listed.end());
      const bool same = listed == expected;
      RC_ASSERT(same);
    }
  }));
  EXPECT_GT(with_readers, support::scaled(200) / 2);
}

TEST(InversePath, StepsOverAStrideInsteadOfTestingEveryIndex) {
  Forest forest;
  const Integer stride = 1'000'000'000'000;
  const Linear index = forest.index(0);
  const std::vector<Literal> path{
      forest.literal(TestKind::nonnegative, index),
      forest.literal(TestKind::nonnegative, Linear(2 * stride) - index),
      forest.literal(TestKind::zero, index - (stride * forest.floor(index, stride)))};
  std::vector<Point> listed;
  list_terms(points_of(forest, path, 0, 1, everywhere(forest)), {}, listed);
  EXPECT_EQ(listed, (std::vector<Point>{{0}, {1'000'000'000'000}, {2'000'000'000'000}}));
}

TEST(InversePath, LeavesAUnionUnboundedIfItIs) {
  Forest forest;
  const std::vector<Literal> path{forest.literal(TestKind::nonnegative, forest.index(0))};
  const Tree all = points_of(forest, path, 0, 1, everywhere(forest));
  const Linear local = forest.local(0);
  EXPECT_EQ(all, forest.each(0, {},
                             forest.if_nonnegative(local, forest.node(0, {local}), forest.none())));
}

TEST(SimplifyTree, SharesATestAmongMembers) {
  Forest forest;
  const Linear index = forest.index(0);
  const Tree a = forest.node(0, {});
  const Tree b = forest.node(1, {});
  const Tree c = forest.node(2, {});
  const Tree united = unite(
      forest, {forest.if_zero(index, a, forest.none()), forest.if_zero(index, forest.none(), b),
               forest.if_zero(index, c, forest.none())});
  EXPECT_EQ(united, forest.if_zero(index, forest.both(a, c), b));
}

}  // namespace
}  // namespace pmsc::pm
