#include "validate/check/inlined.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "parser/parser.hpp"
#include "tests/support/dice.hpp"
#include "validate/fuzz/campaign.hpp"

namespace pmsc::validate {
namespace {

core::Routine caller_that_passes(const std::string& element) {
  return parser::Library()
      .routines("t.f90", "subroutine t(a)\nreal a(3, 3)\ncall f(" + element +
                             ")\nend\nsubroutine f(x)\nreal x(*)\nx(3) = x(1)\nend")
      .front();
}

TEST(Inlined, IsHeldToTheOutputsOfItsOriginal) {
  const core::Routine original = caller_that_passes("a(2, 1)");
  const auto verdict = [&](const std::string& element) {
    return check(inline_calls(caller_that_passes(element), {}).routine, {.original = &original});
  };
  EXPECT_EQ(verdict("a(2, 1)").status, Status::exact);
  EXPECT_EQ(verdict("a(3, 1)").mismatch.value().subject, "a(1,2)@end");
  EXPECT_TRUE(verdict("a(2, 3)").mismatch.value().found.starts_with("the error: a(1,4)"));
}

/// Returns the share of the programs, in per cent, that were inlined and compared.
int expect_inlining_to_agree(int cases, const GeneratorOptions& generator) {
  std::vector<std::uint64_t> numbers(
      static_cast<std::size_t>(std::max(support::scaled(cases), 40)));
  std::iota(numbers.begin(), numbers.end(), 1);
  const Campaign campaign{.generator = generator,
                          .trial = {.forms = {}, .inlining = core::Inlining{}}};
  int compared = 0;
  for (const Outcome& outcome : run_batch(campaign, numbers).outcomes) {
    const Verdict& verdict = outcome.trial.verdict;
    EXPECT_LE(verdict.status, Status::refused) << render(*verdict.reason) << outcome.trial.text;
    compared += verdict.exercise.inlined.count > 0 ? 1 : 0;
  }
  return 100 * compared / static_cast<int>(numbers.size());
}

TEST(Inlined, AgreesOnRandomStrides) {
  EXPECT_GE(expect_inlining_to_agree(60, {.size = 1, .features = {}, .required = {Feature::blas}}),
            80);
}

TEST(Inlined, AgreesOnRandomCallees) {
  const Features reach{Feature::calls, Feature::globals, Feature::internal, Feature::returns};
  EXPECT_GE(expect_inlining_to_agree(200, {.size = 1, .features = {}, .required = reach}), 15);
}

}  // namespace
}  // namespace pmsc::validate
