#include <gtest/gtest.h>

#include <string>

#include "tests/supercompiler/asked.hpp"

namespace pmsc::supercompiler {
namespace {

constexpr Request following_copies{.form = Form::folded, .through_copies = true};

TEST(TreeForm, IsCutAtItsDepth) {
  Asked asked = Asked::file("examples/max.f90");
  const Answer answer = asked.answer(asked.question("r"), {.form = Form::tree, .depth = 2});
  pm::complete(asked.graph());
  EXPECT_EQ(asked.text(answer),
            "(i >= 2 -> (P1(i - 1) -> S2{i - 1} : (i >= 3 -> (P1(i - 2) -> S2{i - 2} : "
            "(i >= 4 -> B1{i - 3} : S1{})) : S1{})) : S1{})");
  EXPECT_EQ(answer.cuts.size(), 1U);
  EXPECT_FALSE(is_complete(answer));
}

TEST(TreeForm, IsCompleteWhereKnowledgeEndsIt) {
  Asked max = Asked::file("examples/max.f90");
  sre::Question third = max.question("r");
  third.at = {3};
  EXPECT_TRUE(is_complete(max.answer(third, {.form = Form::tree, .depth = 2})));
  EXPECT_FALSE(is_complete(max.answer(third, {.form = Form::tree, .depth = 1})));
  Asked guarded = Asked::file("examples/guarded.f90");
  EXPECT_TRUE(is_complete(guarded.answer(guarded.question("opposite"), {.form = Form::tree})));
}

TEST(ThroughCopies, EndsAtTheStatementThatMadeTheValue) {
  Asked asked = Asked::body("t = x(1) + 1\nu = t\na(1) = u\na(2) = p(1)\ny(1) = a(1) + a(2)");
  EXPECT_EQ(asked.folded("a(1)"), "S3{}");
  EXPECT_EQ(asked.text(asked.answer(asked.question("a(1)"), following_copies)), "S1{}");
  // A conversion makes a new value.
  EXPECT_EQ(asked.text(asked.answer(asked.question("a(2)"), following_copies)), "S4{}");
}

TEST(ThroughCopies, FollowsASectionThroughItsTemporary) {
  Asked asked = Asked::body("a(2:9) = a(1:8)\nt = a(5)");
  EXPECT_EQ(asked.text(asked.answer(asked.question("a(5)"), following_copies)), "a_in{4}");
}

TEST(ThroughCopies, SkipsALoopOfCopies) {
  Asked asked = Asked::body("do i = 1, n\na(i) = a(i-1)\nend do");
  EXPECT_EQ(asked.text(asked.answer(asked.question("a(i-1)"), following_copies)), "a_in{0}");
}

TEST(ThroughCopies, BubbleOnlyPermutesItsInput) {
  Asked asked = Asked::file("examples/bubble.f90");
  const Answer answer = asked.answer(asked.output("a"), following_copies);
  ASSERT_EQ(answer.functions.size(), 2U);
  // The first cell needs no case of its own.
  EXPECT_EQ(asked.text(answer).find("q >= 1"), std::string::npos) << asked.text(answer);
  for (const Function& function : answer.functions) {
    for (const pm::Tree vertex : pm::vertices(function.tree)) {
      if (vertex->kind != pm::VertexKind::node) continue;
      EXPECT_EQ(pm::node_of(asked.graph(), vertex->target).kind, pm::NodeKind::input);
    }
  }
}

}  // namespace
}  // namespace pmsc::supercompiler
