#include "sre/evaluate.hpp"

#include <gtest/gtest.h>

#include <limits>

#include "core/budget.hpp"
#include "pm/model.hpp"
#include "sre/flat_sums.hpp"
#include "tests/support/dice.hpp"
#include "tests/validate/samples.hpp"

namespace pmsc::sre {
namespace {

TEST(Evaluator, ReportsALimitThatComesBetweenTwoInstances) {
  const auto routine =
      validate::routine_in("subroutine f(n, a)\nreal a(n)\ndo i = 1, n\na(i) = 1\nend do\nend\n");
  const auto program = pm::build_model(routine);
  const auto data = validate::hashed_data(routine, {{"n", 9000}});
  Evaluator evaluator(program->graph, data);
  const pm::NodeId write = program->graph.order.front();
  std::int64_t iteration = 1;
  evaluator.value(write, {&iteration, 1});
  const core::TimeLimit expired(0);
  EXPECT_THROW(while (++iteration <= 9000) evaluator.value(write, {&iteration, 1}), core::Error);
}

TEST(FlatSums, AnswerOnlyWhatIsExact) {
  using support::roll;
  const auto number = [] {
    constexpr std::int64_t huge = std::numeric_limits<std::int64_t>::max() / 3;
    return roll(0, 4) == 0 ? huge * roll(-3, 3) : roll(-3, 3);
  };
  int answered = 0;
  EXPECT_TRUE(support::holds_for(300, [&] {
    pm::Forest forest;
    pm::Linear sum = number();
    for (const pm::Var var :
         {forest.parameter(0), forest.index(0), forest.index(1), forest.index(2)}) {
      sum.add(var, roll(0, 1) == 0 ? 0 : number());
    }
    if (roll(0, 2) == 0) sum = forest.floor(sum, roll(2, 5)) + forest.index(0);
    const std::vector<std::int64_t> parameters{number()};
    const std::vector<std::int64_t> at{number(), number(), number()};
    FlatSums sums(parameters, at.size());
    std::int64_t value = 0;
    if (!sums.evaluate(sums.add(forest.node(0, {sum})), at.data(), value)) return;
    ++answered;
    RC_ASSERT(pm::evaluate(sum, {parameters, at}) == pm::Integer(value));
  }));
  EXPECT_GT(answered, support::scaled(300) * 2 / 3);
}

TEST(FlatSums, LeaveRunTimeIntegersToTheTree) {
  pm::Forest forest;
  FlatSums sums({}, 0);
  std::int64_t value = 0;
  const FlatSums::Id first = sums.add(forest.node(0, {forest.runtime(1, {}), 7}));
  EXPECT_FALSE(sums.evaluate(first, nullptr, value));
  EXPECT_TRUE(sums.evaluate(first + 1, nullptr, value));
  EXPECT_EQ(value, 7);
}

}  // namespace
}  // namespace pmsc::sre
