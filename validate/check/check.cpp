#include "validate/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <new>
#include <utility>

#include "validate/compile/judge.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {
namespace {

std::vector<Run> runs_to_compare(Model& model, const CheckOptions& options) {
  const auto& routine = model.routine();
  std::vector<Run> runs;
  for (const auto& data : options.given) {
    runs.push_back({data, tuning::steps_of_a_given_run});
    runs.back().data.stand_ins = true;
  }
  const auto search = [&](const Effort& effort, core::Arithmetic arithmetic) {
    std::ranges::move(
        covering_runs(routine, model.survey(), model.graph(), effort, options.seed, arithmetic),
        std::back_inserter(runs));
  };
  if (options.search) search(*options.search, core::Arithmetic::hashed);
  if (runs.empty()) {
    throw core::Error(core::Fault::invalid, routine.position,
                      "no arguments were found that satisfy --assume");
  }
  if (options.real_search && (model.survey().known_calls > 0 || options.compiler != nullptr)) {
    search(*options.real_search, core::Arithmetic::real);
  }
  return runs;
}

Verdict compare_runs(Model& model, const CheckOptions& options, Tally& tally,
                     std::vector<DrivenRun>& to_compile) {
  const auto& routine = model.routine();
  FoldedHook hook;
  if (options.count_vertices) {
    hook = [&](const auto& answer, const auto& valuation) { tally.add(answer, valuation); };
  }
  for (auto& [data, steps] : runs_to_compare(model, options)) {
    Trace trace = record(routine, data, steps);
    if (trace.fault && !trace.breach && !options.search) throw core::Error(*trace.fault);
    if (auto mismatch = compare(model, data, trace, options.forms, tally.forms(), hook)) {
      return mismatch_verdict(*std::move(mismatch));
    }
    tally.add(trace);
    if (options.compiler != nullptr && data.arithmetic == core::Arithmetic::real) {
      to_compile.push_back({0, &routine, std::move(data), std::move(trace)});
    }
  }
  const auto& callee = model.survey().opaque_call;
  if (callee.empty()) return {};
  return {Status::opaque,
          core::diagnose(core::Fault::unsupported, routine.position,
                         fmt::format("the effect of '{}' on single cells is unknown", callee))};
}

}  // namespace

Verdict mismatch_verdict(Mismatch mismatch) {
  Verdict verdict{Status::mismatch, mismatch.place};
  verdict.reason->message = summary(mismatch);
  verdict.mismatch = std::move(mismatch);
  return verdict;
}

Verdict verdict_of_failure(core::Position where) {
  const auto place = core::diagnose(core::Fault::limit, where, "the memory is used up");
  try {
    throw;
  } catch (const core::Error& error) {
    auto reason = error.diagnostic();
    if (reason.path.empty()) {
      reason.path = place.path;
      reason.line = place.line;
      reason.column = place.column;
    }
    return {reason.fault == core::Fault::limit ? Status::limit : Status::refused, reason};
  } catch (const std::bad_alloc&) {
    return {Status::limit, place};
  } catch (const std::exception& error) {
    return mismatch_verdict({"sre", "the routine", place, "a result",
                             fmt::format("an internal error: {}", error.what()), ""});
  }
}

Verdict check(const core::Routine& routine, const CheckOptions& options) {
  try {
    if (routine.refusal) throw core::Error(*routine.refusal);
    Model model(routine, options.model);
    for (const auto& data : options.given) model.require_assumptions(data);
    Tally tally(routine, model.survey());
    std::vector<DrivenRun> to_compile;
    Verdict verdict = compare_runs(model, options, tally, to_compile);
    Exercise exercise = tally.total();
    if (options.compiler != nullptr && !verdict.mismatch) {
      auto mismatch =
          judge_by_compiler(routine, std::move(to_compile), *options.compiler, exercise);
      if (mismatch) verdict = mismatch_verdict(*std::move(mismatch));
    }
    verdict.exercise = std::move(exercise);
    return verdict;
  } catch (const std::exception&) {
    Verdict verdict = verdict_of_failure(routine.position);
    verdict.exercise.reads = routine.refusal ? 0 : routine.reads;
    for (int read = 1; read <= verdict.exercise.reads; ++read) {
      verdict.exercise.reads_missed.push_back(read);
    }
    return verdict;
  }
}

}  // namespace pmsc::validate
