// Each test spoils one part of a right model, and sees the check fail there.

#include "validate/check/compare.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include <variant>

#include "tests/validate/samples.hpp"
#include "validate/check/replay.hpp"
#include "validate/direct/interpreter.hpp"

namespace pmsc::validate {
namespace {

class Tampering : public ::testing::Test {
 protected:
  std::string verdict() {
    ComparedForms counts;
    const auto mismatch = compare(model, data, record(routine, data, 1000), all_forms(), counts);
    return mismatch ? summary(*mismatch) : "agrees";
  }

  pm::NodeId node(const std::string& name) {
    return *std::ranges::find(graph.order, name, [&](auto id) { return name_of(graph, id); });
  }

  const core::Routine routine = routine_at("examples/max.f90");
  const core::Data data = real_data(routine, R"({"n": 3, "x": [4, 2, 9]})");
  Model model{routine, {}};
  pm::Graph& graph = model.graph();
  pm::Forest& forest = graph.forest;
  pm::Linear i = forest.index(0);
  pm::Linear n = forest.parameter(0);
};

TEST_F(Tampering, TheUntouchedModelAgrees) { EXPECT_EQ(verdict(), "agrees"); }

TEST_F(Tampering, AWrongSource) {
  node_of(graph, node("P1")).ports[0].source = forest.node(node("S1"), {});
  EXPECT_EQ(verdict(), "sre: R1(2): the run gives S2(1), but the model gives S1");
}

TEST_F(Tampering, AMissingIteration) {
  graph.loops[0].bounds = forest.nonnegative(n - i - 1);
  EXPECT_EQ(verdict(), "sre: R1(3): the run gives this read, but the model gives no such instance");
}

TEST_F(Tampering, AnExtraIteration) {
  graph.loops[0].bounds = forest.nonnegative(n - i + 1);
  EXPECT_EQ(verdict(), "sre: R1(4): the run gives no such read, but the model gives one");
}

TEST_F(Tampering, AWrongPredicate) {
  node_of(graph, node("P1")).formula.op = core::Op::greater;
  EXPECT_EQ(verdict(), "sre: P1(1): the run gives true, but the model gives false");
}

TEST_F(Tampering, AWrongValue) {
  auto& formula = node_of(graph, node("S2")).formula;
  formula = {.type = formula.type, .constant = 4.0};
  EXPECT_TRUE(verdict().starts_with("sre: r@end: the run gives the value 9")) << verdict();
}

TEST_F(Tampering, AWrongAnswerOfEachForm) {
  for (const Form form : {Form::copies, Form::closed, Form::folded, Form::tree}) {
    model.answer(form, model.port_of(1)).tree = forest.node(node("S1"), {});
    EXPECT_TRUE(verdict().starts_with(std::string(name_of(form)) + ": R1(2)")) << verdict();
  }
}

TEST_F(Tampering, AnAnswerThatAsksForATestThatDidNotRun) {
  auto& tree = model.answer(Form::folded, model.port_of(1)).tree;
  tree = forest.if_predicate(node("P1"), {i - 1}, tree, forest.none());
  EXPECT_EQ(
      verdict(),
      "folded: R1(1): the run gives no P1(0), but the model gives an answer that asks for it");
}

TEST_F(Tampering, AnAnswerThatEndsInAPredicateIsAnInternalError) {
  model.answer(Form::closed, model.port_of(1)).tree = forest.node(node("P1"), {i});
  EXPECT_NE(verdict().find("an internal error: P1 is given as a source"), std::string::npos);
}

TEST_F(Tampering, ALostDestination) {
  use_of(model.uses(), node("S1")).destination = forest.none();
  EXPECT_TRUE(verdict().starts_with("uses: ")) << verdict();
}

TEST(Replay, HashedDataGiveTheSameRunAgain) {
  const auto routine = routine_in(R"(subroutine f(n, p, a, go)
    integer p(*)
    real a(*)
    logical go
    do i = 1, n
      call unknown(a)
      if (go .and. a(p(i)) > 0) a(i) = a(i + 1)
    end do
  end)");
  auto data = hashed_data(routine, {{"n", 9}, {"go", 1}}, 5);
  data.site_seeds = {0, 1234567};
  data.variable_seeds[1] = 77;
  const auto again =
      read_replay("data.json", replay_text(data, routine.variables), routine.variables, {});
  EXPECT_EQ(true_sources(routine, again), true_sources(routine, data));
  EXPECT_THROW(read_replay("data.json", R"({"%hashed": 1})", routine.variables, {}), core::Error);
}

}  // namespace
}  // namespace pmsc::validate
