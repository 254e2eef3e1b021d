#include "tests/pm/invariants.hpp"

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>

#include "pm/model.hpp"
#include "pm/tree/operations.hpp"
#include "tests/support/dice.hpp"
#include "tests/validate/samples.hpp"
#include "validate/generate/generator.hpp"
#include "validate/generate/text.hpp"

namespace pmsc::pm {
namespace {

using Sentences = std::vector<std::string>;

/// Of the S-graph, and of the U-graph if there is one. Those are counted in `inverted`.
Sentences broken_in_model(const core::Routine& routine, int& inverted) {
  const auto program = build_model(routine);
  complete(program->graph);
  Sentences broken = broken_invariants(program->graph);
  if (!broken.empty() || inversion_refusal(program->graph)) return broken;
  ++inverted;
  return broken_invariants(invert(program->graph));
}

::testing::AssertionResult has_sentence(const Sentences& broken, const std::string& part) {
  const std::string all = ::testing::PrintToString(broken);
  return ::testing::AssertionResult(all.find(part) != std::string::npos) << all;
}

TEST(Invariants, HoldForTheExamples) {
  int inverted = 0;
  for (const auto& file : std::filesystem::directory_iterator(PMSC_SOURCE_DIR "/examples")) {
    if (file.path().extension() != ".f90") continue;
    for (const core::Routine& routine : parser::Library().routines(file.path())) {
      EXPECT_EQ(broken_in_model(routine, inverted), Sentences()) << file.path();
    }
  }
  EXPECT_GE(inverted, 5);
}

/// How many of the programs had a U-graph.
int expect_invariants_of_random(validate::Features features, int cases) {
  features.erase(validate::Feature::fixed_form);
  int inverted = 0;
  EXPECT_TRUE(support::holds_for(cases, [&] {
    const validate::Sketch sketch = *validate::programs({.features = features});
    const auto routine = validate::routine_in(validate::fortran_text(sketch, "sample"));
    RC_ASSERT(broken_in_model(routine, inverted) == Sentences());
  }));
  return inverted;
}

TEST(Invariants, HoldForRandomProgramsOfThePapersClass) {
  EXPECT_GT(expect_invariants_of_random(validate::paper_features(), 60),
            support::scaled(60) * 3 / 4);
}

TEST(Invariants, HoldForRandomProgramsWithEveryFeature) {
  expect_invariants_of_random(validate::all_features(), 100);
}

TEST(Invariants, EachOfATreeCanFail) {
  Forest forest;
  const Linear i = forest.index(0);
  Tree good = forest.if_zero(forest.floor(i, 2) - 3, forest.node(0, {i}), forest.none());
  EXPECT_EQ(broken_invariants(good), Sentences());
  const auto after = [&](const std::function<void(Vertex&)>& damage) {
    Vertex copy = *good;
    damage(copy);
    return broken_invariants(&copy);
  };
  EXPECT_TRUE(has_sentence(after([](Vertex& v) { v.test = nullptr; }), "a branch has a test"));
  EXPECT_TRUE(has_sentence(after([](Vertex& v) { v.then = v.otherwise; }), "sides of a branch"));
  EXPECT_TRUE(has_sentence(after([](Vertex& v) { v.kind = VertexKind::both; }), "empty member"));
  EXPECT_TRUE(has_sentence(after([&](Vertex& v) { v.args = {i}; }), "no arguments"));
  EXPECT_TRUE(has_sentence(after([](Vertex& v) { v.mask = 0; }), "sum up"));
  EXPECT_TRUE(has_sentence(after([](Vertex& v) { v.size = 3; }), "sum up"));
  EXPECT_TRUE(has_sentence(after([](Vertex& v) { v.partial = false; }), "sum up"));
  for (const Linear& expression : {Integer(2) * i, -i, Linear(1)}) {
    const pm::Test test{.expression = expression};
    EXPECT_TRUE(has_sentence(after([&](Vertex& v) { v.test = &test; }), "no common divisor"));
  }
  const Atom quotient{.kind = AtomKind::floor, .args = {i + 2}, .divisor = 2};
  EXPECT_TRUE(has_sentence(after([&](Vertex& v) { v.args = {&quotient}; }), "whole multiple"));
}

/// The paper's Max: S1 is `r = 0`, P1 is `r < x(i)`, and S2 is `r = x(i)`.
class DamagedMax : public ::testing::Test {
 protected:
  NodeId id(const std::string& name) {
    return *std::ranges::find(graph_.order, name, [&](NodeId n) { return name_of(graph_, n); });
  }
  /// If P1 reads `r` from there.
  Sentences with_source(Tree source) {
    node_of(graph_, id("P1")).ports.front().source = source;
    return broken_invariants(graph_);
  }
  Sentences with_destination(Tree destination) {
    use_of(uses_, id("S2")).destination = destination;
    return broken_invariants(uses_);
  }

  std::unique_ptr<Program> program_ = build_model(validate::routine_at("examples/max.f90"));
  Graph& graph_ = program_->graph;
  UseGraph uses_ = invert(graph_);
  Forest& forest_ = graph_.forest;
  Linear i_ = forest_.index(0);
  Tree first_ = forest_.node(id("S1"), {});
};

TEST_F(DamagedMax, BreaksEachInvariantOfASource) {
  EXPECT_EQ(with_source(first_), Sentences());
  EXPECT_EQ(with_source(forest_.node(id("S2"), {i_ - 1})),
            Sentences{"P1: the guards of a source are among those of its reader"});
  for (Tree wrong : {forest_.node(id("S1"), {i_}), forest_.node(id("x_in"), {i_}),
                     forest_.node(id("r_out"), {}), forest_.node(99, {}), forest_.yes()}) {
    EXPECT_TRUE(has_sentence(with_source(wrong), "a write to the variable that is read"));
  }
  for (Var stray : {forest_.index(1), forest_.cell(0), forest_.local(0), forest_.parameter(99),
                    forest_.runtime(id("S1"), {})}) {
    EXPECT_TRUE(has_sentence(with_source(forest_.node(id("B1"), {stray})), "its node's indices"));
  }
  const auto asking = [&](const char* name) {
    return with_source(forest_.if_predicate(id(name), {i_}, first_, forest_.none()));
  };
  EXPECT_TRUE(has_sentence(asking("P1"), "only a blender's source"));
  EXPECT_TRUE(has_sentence(asking("S2"), "a predicate names an instance"));
}

TEST_F(DamagedMax, BreaksEachInvariantOfANode) {
  Tree mixed = forest_.if_predicate(id("P1"), {i_}, forest_.zero(i_ - 1), forest_.none());
  Node& write = node_of(graph_, id("S2"));
  write.domain = add_domain(graph_, write.domain, mixed);
  EXPECT_TRUE(has_sentence(broken_invariants(graph_), "S2: a condition of a domain"));
  write.rank = 0;
  EXPECT_TRUE(has_sentence(broken_invariants(graph_), "in order of rank"));
}

TEST_F(DamagedMax, BreaksEachInvariantOfADestination) {
  Tree blender = forest_.node(id("B1"), {i_});
  EXPECT_EQ(with_destination(blender), Sentences());
  EXPECT_EQ(with_destination(forest_.if_predicate(id("P1"), {i_}, blender, forest_.none())),
            Sentences{"S2: a destination is affine"});
  for (Tree wrong :
       {forest_.node(id("B1"), {i_}, 1), forest_.node(id("B1"), {}), forest_.node(99, {})}) {
    EXPECT_EQ(with_destination(wrong), Sentences{"S2: a token goes to a port of an instance"});
  }
}

}  // namespace
}  // namespace pmsc::pm
