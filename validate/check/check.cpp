#include "validate/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <new>
#include <utility>

#include "validate/check/inlined.hpp"
#include "validate/compile/judge.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {
namespace {

bool keeps_real_runs(const CheckOptions& options) {
  return options.compiler != nullptr || options.original != nullptr;
}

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
  if (options.real_search && (model.survey().known_calls > 0 || keeps_real_runs(options))) {
    search(*options.real_search, core::Arithmetic::real);
  }
  return runs;
}

/// The first function that is only assumed to be pure, or else the first call of which only a run
/// says whether it writes some cell. Empty if there is none.
std::string opaque_callee(Model& model) {
  if (!model.survey().assumed_function.empty()) return model.survey().assumed_function;
  for (const pm::NodeId id : model.graph().order) {
    const pm::Node& node = node_of(model.graph(), id);
    if (node.formula.kind == pm::Formula::Kind::call_writes && node.domain->context != nullptr) {
      return node.formula.name;
    }
  }
  return {};
}

Verdict compare_runs(Model& model, const CheckOptions& options, Tally& tally,
                     std::vector<DrivenRun>& real_runs) {
  const auto& routine = model.routine();
  FoldedHook hook;
  if (options.count_vertices) {
    hook = [&](const auto& answer, const auto& valuation) { tally.add(answer, valuation); };
  }
  for (auto& [data, steps] : runs_to_compare(model, options)) {
    data.footprints = model.graph().footprints.get();
    Trace trace = record(routine, data, steps);
    if (trace.fault && !trace.breach && !options.search) throw core::Error(*trace.fault);
    if (auto mismatch = compare(model, data, trace, options.forms, tally.forms(), hook)) {
      return mismatch_verdict(*std::move(mismatch));
    }
    tally.add(trace);
    if (keeps_real_runs(options) && data.arithmetic == core::Arithmetic::real) {
      real_runs.push_back({0, &routine, std::move(data), std::move(trace)});
    }
  }
  const std::string callee = opaque_callee(model);
  if (callee.empty()) return {};
  return {Status::opaque,
          core::diagnose(core::Fault::unsupported, routine.position,
                         fmt::format("the effect of '{}' on single cells is unknown", callee))};
}

/// Turns the real runs of an inlined routine into runs of its original, and compares the two.
std::optional<Mismatch> judge_by_original(const core::Routine& inlined, const CheckOptions& options,
                                          std::vector<DrivenRun>& runs, Compared& compared) {
  const core::Routine& original = *options.original;
  // The search drops runs that fail, so that of the inlined routine would miss a wrong subscript.
  if (options.real_search) {
    Model model(original, options.model);
    for (Run& run : covering_runs(original, model.survey(), model.graph(), *options.real_search,
                                  options.seed, core::Arithmetic::real)) {
      runs.push_back({0, &original, std::move(run.data), {}});
    }
  }
  for (DrivenRun& run : runs) {
    if (auto mismatch = compare_with_original(original, inlined, run.data, compared))
      return mismatch;
    if (options.compiler == nullptr) continue;
    run.routine = &original;
    run.data.variables.resize(original.variables.size());
    run.trace = record(original, run.data, tuning::steps_of_a_given_run);
  }
  return {};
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
    std::vector<DrivenRun> real_runs;
    Verdict verdict = compare_runs(model, options, tally, real_runs);
    Exercise exercise = tally.total();
    if (options.original != nullptr && !verdict.mismatch) {
      auto mismatch = judge_by_original(routine, options, real_runs, exercise.inlined);
      if (mismatch) verdict = mismatch_verdict(*std::move(mismatch));
    }
    if (options.compiler != nullptr && !verdict.mismatch) {
      auto mismatch = judge_by_compiler(options.original != nullptr ? *options.original : routine,
                                        std::move(real_runs), *options.compiler, exercise);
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
