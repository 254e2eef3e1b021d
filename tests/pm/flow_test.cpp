#include "tests/support/isl_flow.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "parser/parser.hpp"
#include "pm/model.hpp"
#include "pm/tree/operations.hpp"
#include "tests/support/dice.hpp"
#include "validate/generate/generator.hpp"
#include "validate/generate/text.hpp"

namespace pmsc::pm {
namespace {

TEST(IslFlow, FindsTheSameSourcesInAffinePrograms) {
  using validate::Feature;
  int affine = 0;
  EXPECT_TRUE(support::holds_for(60, [&] {
    const validate::Sketch sketch =
        *validate::programs({.size = 6, .features = {Feature::strides, Feature::division}});
    const auto routines =
        parser::Library().routines("sample.f90", validate::fortran_text(sketch, "sample"));
    const auto program = build_model(routines.at(0));
    if (!is_static(program->graph)) return;
    IslFlow flow(*program);
    if (!flow.is_affine()) return;
    ++affine;
    flow.compute();
    RC_ASSERT(flow.differences() == "");
  }));
  EXPECT_GT(affine, support::scaled(60) * 3 / 4);
}

// Such blocks are walked by stretches, and folded a few iterations at a time.
TEST(IslFlow, FindsTheSameSourcesAmongManyOffsets) {
  using support::roll;
  EXPECT_TRUE(support::holds_for(3, [] {
    std::string text = "subroutine f(n, a)\nreal a(*)\ndo i = 1, n\n";
    for (int count = 0; count < 44; ++count) {
      const std::string read = count % 8 == 0 ? fmt::format("a(i + {})", roll(0, 99)) : "0";
      text += fmt::format("a(i + {}) = {}\n", ((count * 37) % 97) + roll(0, 2), read);
    }
    const auto routines = parser::Library().routines("sample.f90", text + "end do\nend\n");
    const auto program = build_model(routines.at(0));
    IslFlow flow(*program);
    flow.compute();
    RC_ASSERT(flow.differences() == "");
  }));
}

TEST(IslFlow, FindsTheSameSourcesInABlock) {
  const auto routines =
      parser::Library().routines(PMSC_SOURCE_DIR "/tests/inputs/meaning/block_fresh.f90");
  const auto program = build_model(routines.at(0));
  IslFlow flow(*program);
  flow.compute();
  EXPECT_EQ(flow.differences(), "");
  EXPECT_NE(flow.relation().find("t_undefined"), std::string::npos);
}

TEST(IslFlow, NoticesAWrongSource) {
  const auto routines = parser::Library().routines(PMSC_SOURCE_DIR "/examples/sum.f90");
  const auto program = build_model(routines.at(0));
  IslFlow flow(*program);
  flow.compute();
  EXPECT_EQ(flow.differences(), "");
  Graph& graph = program->graph;
  const PortId read = reads_of(graph).at(0);
  Tree right = source_of(graph, read.node, read.port);
  node_of(graph, read.node).ports.at(0).source =
      substitute(graph.forest, right, {{graph.forest.index(0), Linear(graph.forest.index(0)) + 1}});
  EXPECT_TRUE(flow.differences().starts_with("R1"));
}

}  // namespace
}  // namespace pmsc::pm
