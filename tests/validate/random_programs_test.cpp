#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "tests/support/dice.hpp"
#include "tests/support/tuned.hpp"
#include "tests/validate/samples.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/fuzz/campaign.hpp"
#include "validate/fuzz/gfortran.hpp"
#include "validate/generate/generator.hpp"
#include "validate/generate/text.hpp"

namespace pmsc::validate {
namespace {

/// Nine programs in ten must be compared, so that refusals cannot make it pass.
void expect_every_form_to_agree(int cases, const GeneratorOptions& options) {
  int compared = 0;
  EXPECT_TRUE(support::holds_for(cases, [&] {
    const Verdict verdict = try_program(*programs(options), "sample", 1).verdict;
    if (verdict.status > Status::refused) RC_FAIL(render(*verdict.reason));
    compared += verdict.status <= Status::opaque && verdict.exercise.runs > 0 ? 1 : 0;
  }));
  EXPECT_GE(compared, support::scaled(cases) * 9 / 10);
}

std::vector<std::uint64_t> first_numbers(std::size_t count) {
  std::vector<std::uint64_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 1);
  return numbers;
}

TEST(RandomPrograms, EveryFormAgreesInThePapersClass) {
  expect_every_form_to_agree(100, {.size = 6, .features = paper_features()});
}

TEST(RandomPrograms, EveryFormAgreesPastIt) { expect_every_form_to_agree(120, {.size = 7}); }

TEST(RandomPrograms, EveryFormAgreesAtTheLeastThresholds) {
  const support::Tuned tuned("least");
  expect_every_form_to_agree(80, {.size = 7});
}

TEST(RandomPrograms, MostAreInteresting) {
  const Batch batch = run_batch({.trial = {.forms = {Form::folded}}}, first_numbers(100));
  const auto count = [&](auto has) {
    return std::ranges::count_if(batch.outcomes, [&](const Outcome& outcome) {
      return has(outcome.trial.verdict.exercise);
    });
  };
  EXPECT_GT(count([](const Exercise& seen) { return seen.carried_reads > 0; }), 60);
  EXPECT_GT(count([](const Exercise& seen) { return seen.test_depth > 0; }), 60);
  EXPECT_GT(count([](const Exercise& seen) { return seen.cyclic_graphs > 0; }), 30);
}

TEST(RandomPrograms, MostCalleesWithStridesRunWithinBounds) {
  const Campaign campaign{.generator = {.size = 1, .features = {}, .required = {Feature::blas}},
                          .trial = {.forms = {}}};
  const Batch batch = run_batch(campaign, first_numbers(60));
  int ran = 0;
  for (const Outcome& outcome : batch.outcomes) {
    EXPECT_LE(outcome.trial.verdict.status, Status::opaque) << outcome.trial.text;
    for (const core::Data& data : outcome.trial.real_runs) {
      ran += record(*outcome.trial.routine, data, step_limit).conduct.sites.empty() ? 0 : 1;
    }
  }
  EXPECT_GE(ran, 42);
}

TEST(RandomPrograms, TheGeneratorWritesEveryConstruct) {
  std::string all;
  for (std::uint64_t seed = 0; seed < 4000; ++seed) {
    all += fortran_text(programs({})(rc::Random(seed)).value(), "sample");
  }
  for (const char* construct : {"else if",
                                ".and.",
                                ".or.",
                                ".not.",
                                "modulo(",
                                "return",
                                "stop",
                                "exit loop",
                                "cycle loop",
                                "goto 10",
                                "goto (",
                                " - 2) 10,",
                                "do while",
                                "select case",
                                ", inc\n",
                                "a(p(",
                                "where (",
                                "elsewhere",
                                "do concurrent",
                                "forall",
                                "sum(",
                                "maxloc(",
                                "call mist",
                                "fog(",
                                "blend(",
                                "common",
                                "save",
                                "data",
                                "transpose(",
                                "cmplx(",
                                "print",
                                "read (",
                                "      SUBROUTINE",
                                "use sample_m",
                                "module procedure",
                                "contains\n  subroutine",
                                "recursive",
                                "elemental subroutine",
                                "elemental function",
                                "present(",
                                ", value ::",
                                "intent(out)",
                                "common /parts/",
                                "(:, :)",
                                ", *)",
                                "allocate (",
                                "end block",
                                "character(*)",
                                "character(nd",
                                "mat(lda, *)",
                                "lda + 1",
                                " - 1)*lda",
                                "*incu, incu",
                                "= mod(n, 3)",
                                "sample_same(uplo, 'U')",
                                "if (info /= 0) return",
                                "result(best)",
                                "= min(inc, n - "}) {
    EXPECT_NE(all.find(construct), std::string::npos) << construct;
  }
}

TEST(RandomPrograms, ShrinkingLeavesAFewLines) {
  const Campaign campaign{.generator = {.size = 16, .features = paper_features()},
                          .trial = {.forms = {}},
                          .against = "echo { } #"};
  const Batch batch = run_batch(campaign, first_numbers(3));
  const auto failure = std::ranges::find_if(batch.outcomes, [](const Outcome& outcome) {
    return outcome.trial.verdict.mismatch.has_value();
  });
  ASSERT_NE(failure, batch.outcomes.end());
  const Trial smallest = shrink(campaign, *failure, [] { return false; });
  EXPECT_EQ(smallest.verdict.mismatch->form, "against");
  EXPECT_LE(std::ranges::count(smallest.text, '\n'), 8) << smallest.text;
}

TEST(RandomPrograms, ShrinkingSimplifiesCallees) {
  const auto has_recursion = [](const Sketch& sketch) {
    return fortran_text(sketch, "sample").find("recursive") != std::string::npos;
  };
  int shrunk = 0;
  for (std::uint64_t seed = 0; seed < 200 && shrunk < 3; ++seed) {
    const auto program = programs({.features = {Feature::calls}})(rc::Random(seed));
    if (!has_recursion(program.value())) continue;
    ++shrunk;
    const Sketch smallest = rc::shrinkable::findLocalMin(program, has_recursion).first;
    const Trial trial = try_program(smallest, "sample", 1, {.forms = {}});
    EXPECT_LE(trial.verdict.status, Status::opaque) << trial.text;
    EXPECT_LE(std::ranges::count(trial.text, '\n'), 24) << trial.text;
  }
  EXPECT_EQ(shrunk, 3);
}

void expect_gfortran_to_agree(const Features& features, const Features& required = {}) {
  const Campaign campaign{
      .generator = {.features = features, .always_initialised = true, .required = required},
      .trial = {.forms = {}, .real_runs = 2},
      .gfortran = true};
  const Batch batch = run_batch(campaign, first_numbers(50));
  EXPECT_GE(batch.compiled, 45U);
  for (const auto& outcome : batch.outcomes) {
    const auto& mismatch = outcome.trial.verdict.mismatch;
    EXPECT_FALSE(mismatch) << summary(*mismatch) << "\n" << outcome.trial.text;
  }
}

TEST(Gfortran, GivesTheOutputsOfRandomPrograms) { expect_gfortran_to_agree(all_features()); }

TEST(Gfortran, GivesTheOutputsOfRandomCallees) {
  expect_gfortran_to_agree({Feature::calls, Feature::globals, Feature::modules, Feature::internal,
                            Feature::allocatables, Feature::blocks, Feature::characters});
}

TEST(Gfortran, GivesTheOutputsOfRandomObjects) {
  expect_gfortran_to_agree({Feature::tests, Feature::calls}, {Feature::objects});
}

TEST(Gfortran, GivesTheOutputsOfRandomIntrinsics) {
  expect_gfortran_to_agree({Feature::tests}, {Feature::intrinsics});
}

TEST(Gfortran, GivesTheOutputsOfRandomStrides) {
  expect_gfortran_to_agree({Feature::tests, Feature::fixed_form},
                           {Feature::blas, Feature::offsets});
}

Trial trial_of_file(const std::string& path) {
  Trial trial{.file = path, .routine = std::make_shared<const core::Routine>(routine_at(path))};
  for (const auto& line : trial.routine->sources.front()->lines) trial.text += line + "\n";
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    trial.real_runs.push_back(
        core::random_data(trial.routine->variables, {}, seed, core::Arithmetic::real));
  }
  return trial;
}

TEST(Gfortran, GivesTheOutputsOfTheExamplesAndNoticesAChange) {
  std::vector<Trial> trials;
  for (const char* name : {"bubble", "guarded", "max", "paths", "sum"}) {
    trials.push_back(trial_of_file(fmt::format("examples/{}.f90", name)));
  }
  auto& changed = trials.back().text;
  changed.replace(changed.find("s + x"), 5, "s - x");
  std::vector<Trial*> all;
  all.reserve(trials.size());
  for (Trial& trial : trials) all.push_back(&trial);
  EXPECT_EQ(compare_with_gfortran(all), trials.size());
  for (const Trial& trial : trials) {
    EXPECT_EQ(trial.verdict.mismatch.has_value(), &trial == &trials.back()) << trial.file;
  }
}

}  // namespace
}  // namespace pmsc::validate
