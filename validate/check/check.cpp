#include "validate/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <new>
#include <utility>

#include "validate/direct/interpreter.hpp"

namespace pmsc::validate {
namespace {

/// A trace is kept in memory, which allows fewer steps than a plain run.
constexpr std::uint64_t steps_of_a_given_run = 20'000'000;

Verdict compare_runs(Model& model, const CheckOptions& options, Tally& tally) {
  const auto& routine = model.routine();
  std::vector<Run> runs;
  for (const auto& data : options.given) runs.push_back({data, steps_of_a_given_run});
  if (options.search) {
    std::ranges::move(
        covering_runs(routine, model.survey(), model.graph(), *options.search, options.seed),
        std::back_inserter(runs));
  }
  if (runs.empty()) {
    throw core::Error(core::Fault::invalid, routine.position,
                      "no arguments were found that satisfy --assume");
  }
  FoldedHook hook;
  if (options.count_vertices) {
    hook = [&](const auto& answer, const auto& valuation) { tally.add(answer, valuation); };
  }
  for (const auto& [data, steps] : runs) {
    const Trace trace = record(routine, data, steps);
    if (trace.fault && !options.search) throw core::Error(*trace.fault);
    if (auto mismatch = compare(model, data, trace, options.forms, hook)) {
      return mismatch_verdict(*std::move(mismatch));
    }
    tally.add(trace);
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
    Tally tally(model.survey());
    Verdict verdict = compare_runs(model, options, tally);
    verdict.exercise = tally.total();
    verdict.exercise.uses = options.forms.contains(Form::uses) && model.has_uses();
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
