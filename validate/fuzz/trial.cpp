#include "validate/fuzz/trial.hpp"

#include <algorithm>
#include <exception>
#include <optional>
#include <utility>

#include "core/budget.hpp"
#include "parser/parser.hpp"
#include "validate/check/inlined.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/generate/text.hpp"
#include "validate/search/dice.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {
namespace {

constexpr Effort effort_of_a_trial{.steps = 6'000, .patience = 24, .runs = 5, .readings = 1'500};

/// Few distinct values, so that `==` is sometimes true and integers suit as subscripts. The sizes
/// are kept even if a call may write them, since the arrays were made to fit them.
void coarsen(core::Data& data, const core::Routine& routine, const core::Settings& sizes,
             Dice& dice) {
  for (std::size_t v = 0; v < routine.variables.size(); ++v) {
    const auto& variable = routine.variables[v];
    if (variable.parameter || sizes.contains(variable.name) ||
        holds_of(variable) != core::Holds::values || variable.storage == core::Storage::saved ||
        !comes_from_outside(variable)) {
      continue;
    }
    for (auto& value : data.variables[v].values) {
      if (variable.type.category == core::Category::real) {
        value = dice.between(-4, 6) / 2.0;
      } else if (variable.type.category == core::Category::integer) {
        value = std::int64_t{dice.between(0, 4)};
      }
    }
  }
}

/// The arrays are made as small as the run allows, since every engine visits all their cells.
std::optional<core::Data> real_run(const core::Routine& routine, Dice& dice) {
  constexpr std::uint64_t steps = tuning::steps_of_a_trial;
  // Callees that take parts of matrices have little to do unless both sizes are 2 or more.
  const bool has_strides =
      std::ranges::any_of(routine.variables,
                          [](const core::Variable& each) {
                            return each.name == "mat" || each.name == "work" || each.name == "tile";
                          }) &&
      dice.percent(60);
  const int n = has_strides ? dice.between(3, 5) : dice.among({0, 1, 2, 3, 3, 4, 4, 5});
  const int m = has_strides ? dice.between(2, 5) : dice.among({-1, 1, 2, 2, 3, 3, 4, 5});
  core::Settings settings{{"n", n},
                          {"m", m},
                          {"inc", dice.among({1, 2, 3, -1, -2})},
                          {"incx", dice.among({1, 1, 2, 3, 0, -1, -2})},
                          {"uplo", dice.among({"U", "U", "L", "L", "u", "l", "X"})}};
  // The first leading dimension may be too small, for a check to find or for columns to overlap.
  int lda = std::max(m + dice.among({0, 0, 0, 1, 2, -1, -2}), 1);
  for (const int bound : {6, 12, 30}) {
    settings[std::string(bound_name)] = bound;
    settings["lda"] = std::exchange(lda, std::max(lda + 1, m + 1));
    auto data = core::random_data(routine.variables, settings, 0, core::Arithmetic::real);
    coarsen(data, routine, settings, dice);
    data.stand_ins = true;
    const Trace trace = record(routine, data, steps, Ending::dropped);
    if (!trace.fault || trace.breach) return data;
    if (trace.fault->fault != core::Fault::invalid) break;
  }
  return {};
}

void judge(Trial& trial, std::uint64_t seed, const TrialOptions& options) {
  const auto& routine = *trial.routine;
  Dice dice(seed);
  for (int attempt = 0; !routine.refusal && attempt < 2 * options.real_runs; ++attempt) {
    if (std::cmp_equal(trial.real_runs.size(), options.real_runs)) break;
    if (auto data = real_run(routine, dice)) trial.real_runs.push_back(*std::move(data));
  }
  CheckOptions checking{.forms = options.forms,
                        .seed = seed,
                        .search = effort_of_a_trial,
                        .given = trial.real_runs,
                        .real_search = std::nullopt,
                        .count_vertices = true};
  const core::Inlined inlined =
      options.inlining ? inline_calls(routine, *options.inlining) : core::Inlined{};
  trial.inlined = inlined.calls > 0;
  if (trial.inlined) {
    checking.original = &routine;
    for (core::Data& data : checking.given)
      data = data_for_inlined(std::move(data), routine, inlined.routine);
  }
  trial.verdict = check(trial.inlined ? inlined.routine : routine, checking);
}

}  // namespace

Trial try_program(const Sketch& sketch, const std::string& name, std::uint64_t seed,
                  const TrialOptions& options) {
  Trial trial{file_name(sketch, name), fortran_text(sketch, name)};
  const core::TimeLimit limit(options.seconds);
  try {
    auto routines = parser::Library().routines(trial.file, trial.text);
    const auto place = std::ranges::find(routines, name, &core::Routine::name) - routines.begin();
    trial.routine = std::make_shared<const core::Routine>(std::move(routines.at(place)));
    judge(trial, seed, options);
  } catch (const std::exception&) {
    trial.verdict = verdict_of_failure({});
  }
  const auto reason = trial.verdict.reason;
  if (trial.verdict.status == Status::refused && reason->fault == core::Fault::invalid) {
    fail(trial,
         {"parser", "the text", *reason, "a valid program", "the error: " + reason->message});
  }
  return trial;
}

void fail(Trial& trial, Mismatch mismatch) {
  if (mismatch.place.path.empty()) mismatch.place.path = trial.file;
  Exercise exercise = std::move(trial.verdict.exercise);
  trial.verdict = mismatch_verdict(std::move(mismatch));
  trial.verdict.exercise = std::move(exercise);
}

}  // namespace pmsc::validate
