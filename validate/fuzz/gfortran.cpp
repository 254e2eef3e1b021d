#include "validate/fuzz/gfortran.hpp"

#include <set>
#include <span>
#include <string>
#include <utility>

#include "validate/compile/compiled_run.hpp"
#include "validate/compile/compiler.hpp"
#include "validate/direct/interpreter.hpp"

namespace pmsc::validate {
namespace {

/// Returns how many programs had a run that could be compared.
std::size_t compare_trials(std::span<Trial* const> trials, const std::filesystem::path& program) {
  std::vector<DrivenRun> runs;
  for (std::size_t number = 0; number < trials.size(); ++number) {
    const core::Routine& routine = *trials[number]->routine;
    for (const core::Data& data : trials[number]->real_runs) {
      Trace trace = record(routine, data, step_limit);
      if (!obstacle_to_comparing(routine, trace).empty()) continue;
      runs.push_back({number, &routine, data, std::move(trace)});
    }
  }
  compare_compiled(program, runs);
  std::set<std::size_t> compared;
  for (const DrivenRun& run : runs) {
    compared.insert(run.number);
    Trial& trial = *trials[run.number];
    if (run.mismatch && !trial.verdict.mismatch) fail(trial, *run.mismatch);
  }
  return compared.size();
}

/// Starting the compiler takes longer than compiling a program, so many share one file.
std::size_t compare_batch(std::span<Trial* const> trials, bool with_openmp) {
  if (trials.empty()) return 0;
  std::vector<core::CompilationUnit> units{{"free.f90", ""}, {"fixed.f", ""}};
  std::vector<const core::Routine*> routines;
  for (const Trial* trial : trials) {
    *units[trial->file.ends_with(".f") ? 1 : 0].bytes += trial->text;
    routines.push_back(trial->routine.get());
  }
  const core::TemporaryFolder folder;
  const auto program = folder.path() / "driver";
  const auto failure =
      Compiler({with_openmp ? "-fopenmp" : "-fno-openmp"}).build(routines, units, program);
  if (failure && trials.size() > 1) {
    const auto half = trials.size() / 2;
    return compare_batch(trials.first(half), with_openmp) +
           compare_batch(trials.subspan(half), with_openmp);
  }
  if (failure) {
    fail(*trials.front(), {"gfortran",
                           failure->of_source ? "the text" : "the driver",
                           {},
                           "the error: " + failure->errors,
                           "a routine"});
    return 0;
  }
  return compare_trials(trials, program);
}

}  // namespace

std::size_t compare_with_gfortran(std::vector<Trial*> trials, bool with_openmp) {
  std::erase_if(trials, [](const Trial* trial) {
    return trial->real_runs.empty() || trial->verdict.mismatch;
  });
  return compare_batch(trials, with_openmp);
}

}  // namespace pmsc::validate
