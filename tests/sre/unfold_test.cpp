#include "sre/unfold.hpp"

#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <vector>

#include "parser/parser.hpp"
#include "pm/model.hpp"
#include "pm/text.hpp"

namespace pmsc::sre {
namespace {

class Unfolding : public ::testing::Test {
 protected:
  std::string text(pm::Tree tree) { return pm::to_text(tree, {&graph_, question_.vars}); }

  std::unique_ptr<pm::Program> program_ = pm::build_model(parser::Library()
                                                              .routines("either.f90", R"(
subroutine either(n, c, x, t)
  integer :: n, i
  real(8) :: c(n), x(n), t
  do i = 1, n
    if (c(i) > 0 .or. x(i) > 0) t = t + 1
  end do
end subroutine
)")
                                                              .at(0));
  pm::Graph& graph_ = program_->graph;
  Question question_ = general_question(graph_, pm::reads_of(graph_).back());
};

TEST_F(Unfolding, ShowsAJoinInADomainAsThePredicatesThatMakeIt) {
  const std::vector<pm::Tree> conditions = conditions_of(graph_, question_);
  ASSERT_FALSE(conditions.empty());
  EXPECT_EQ(text(conditions.back()), "(P1(i) -> [] : (P2(i) -> [] : none))");
}

TEST_F(Unfolding, ReplacesABlenderByItsSourceAtThoseArguments) {
  pm::complete(graph_);
  const pm::Tree first = first_step(graph_, question_);
  ASSERT_EQ(text(first), "(i >= 2 -> B1{i - 1} : t_in{})");
  EXPECT_EQ(text(Unfolder(graph_).step(first->then)),
            "(P1(i - 1) -> S1{i - 1} : (P2(i - 1) -> S1{i - 1} : (i >= 3 -> B1{i - 2} : t_in{})))");
}

TEST_F(Unfolding, KnowsWhenAnInstanceCannotRun) {
  EXPECT_NE(context_of(graph_, question_), nullptr);
  question_.at = {0};
  EXPECT_EQ(context_of(graph_, question_), nullptr);
}

}  // namespace
}  // namespace pmsc::sre
