#include "validate/compile/judge.hpp"

#include <algorithm>
#include <array>
#include <future>
#include <set>

#include "validate/compile/exchange.hpp"

namespace pmsc::validate {
namespace {

/// The interpreter passes such a scalar part by part, and so does not see the fault.
bool passes_nothing(const DrivenRun& run) {
  return !run.trace.conduct.sites.empty() &&
         std::ranges::any_of(exchanged_parts(*run.routine), [&](core::VariableId id) {
           const core::Part& part = *run.routine->variables[id].part;
           const auto& values = run.data.variables[id].values;
           return part.holds == core::Holds::status && part.steps.back().rank == 0 &&
                  !values.empty() && !std::get<bool>(values[0]);
         });
}

/// Drops the runs that cannot be compared. If that leaves none, says why.
std::string keep_comparable(const core::Routine& routine, std::vector<DrivenRun>& runs) {
  if (std::string obstacle = obstacle_to_driving(routine); !obstacle.empty()) return obstacle;
  std::string reason = "no run was found that ends within bounds";
  std::erase_if(runs, [&](const DrivenRun& run) {
    std::string obstacle = obstacle_to_comparing(routine, run.trace);
    if (obstacle.empty() && passes_nothing(run))
      obstacle = "its runs may pass on a scalar that is not allocated";
    if (obstacle.empty()) return false;
    reason = std::move(obstacle);
    return true;
  });
  return runs.empty() ? reason : "";
}

std::optional<Mismatch> build_and_compare(const core::Routine& routine,
                                          std::vector<DrivenRun>& runs, Compiler& compiler,
                                          Exercise& exercise) {
  const core::TemporaryFolder folder;
  const auto program = folder.path() / "driver";
  const std::array routines{&routine};
  if (const auto failure = compiler.build(routines, routine.linker->units(routine), program)) {
    exercise.not_compiled =
        (failure->of_source ? "gfortran rejects the source: " : "a driver cannot call it: ") +
        failure->errors;
    return {};
  }
  std::set<int> reads;
  compare_compiled(program, runs);
  for (const DrivenRun& run : runs) {
    if (run.mismatch) return run.mismatch;
    for (const Reading& reading : run.trace.readings) reads.insert(reading.read);
  }
  exercise.compiled_runs = runs.size();
  exercise.compiled_reads = static_cast<int>(reads.size());
  return {};
}

}  // namespace

std::optional<Mismatch> judge_by_compiler(const core::Routine& routine, std::vector<DrivenRun> runs,
                                          Compiler& compiler, Exercise& exercise) {
  exercise.not_compiled = keep_comparable(routine, runs);
  if (!exercise.not_compiled.empty()) return {};
  // A new thread has no time limit. Each program that it starts has its own.
  return std::async(std::launch::async,
                    [&] { return build_and_compare(routine, runs, compiler, exercise); })
      .get();
}

}  // namespace pmsc::validate
