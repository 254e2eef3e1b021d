#include "validate/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <new>
#include <utility>

#include "validate/compile/compiled_run.hpp"
#include "validate/compile/exchange.hpp"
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

/// Holds a routine's real runs to its compiled source. The driver is built for the first run that
/// can be compared.
class CompiledJudge {
 public:
  CompiledJudge(const core::Routine& routine, Compiler& compiler)
      : routine_(routine), compiler_(compiler), no_driver_(obstacle_to_driving(routine)) {}

  std::optional<Mismatch> judge(const core::Data& data, const Trace& trace) {
    if (data.arithmetic != core::Arithmetic::real) return {};
    if (std::string obstacle = obstacle_to_comparing(routine_, trace); !obstacle.empty()) {
      no_run_ = std::move(obstacle);
      return {};
    }
    if (no_driver_.empty() && !folder_) build();
    if (!no_driver_.empty()) return {};
    ++runs_;
    for (const Reading& reading : trace.readings) reads_.insert(reading.read);
    return compare_compiled(folder_->path() / "driver", 0, routine_, data, trace);
  }

  void add_to(Exercise& exercise) const {
    exercise.compiled_runs = runs_;
    exercise.compiled_reads = static_cast<int>(reads_.size());
    if (runs_ == 0) exercise.not_compiled = no_driver_.empty() ? no_run_ : no_driver_;
  }

 private:
  void build() {
    const std::array routines{&routine_};
    const auto failure = compiler_.build(routines, routine_.linker->units(routine_),
                                         folder_.emplace().path() / "driver");
    if (!failure) return;
    no_driver_ =
        (failure->of_source ? "gfortran rejects the source: " : "a driver cannot call it: ") +
        failure->errors;
  }

  const core::Routine& routine_;
  Compiler& compiler_;
  std::optional<core::TemporaryFolder> folder_;
  std::string no_driver_;
  std::string no_run_ = "no run was found that ends within bounds";
  std::size_t runs_ = 0;
  std::set<int> reads_;
};

Verdict compare_runs(Model& model, const CheckOptions& options, Tally& tally,
                     std::optional<CompiledJudge>& compiled) {
  const auto& routine = model.routine();
  FoldedHook hook;
  if (options.count_vertices) {
    hook = [&](const auto& answer, const auto& valuation) { tally.add(answer, valuation); };
  }
  for (const auto& [data, steps] : runs_to_compare(model, options)) {
    const Trace trace = record(routine, data, steps);
    if (trace.fault && !trace.breach && !options.search) throw core::Error(*trace.fault);
    auto mismatch = compare(model, data, trace, options.forms, tally.forms(), hook);
    if (!mismatch && compiled) mismatch = compiled->judge(data, trace);
    if (mismatch) return mismatch_verdict(*std::move(mismatch));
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
    Tally tally(routine, model.survey());
    std::optional<CompiledJudge> compiled;
    if (options.compiler != nullptr) compiled.emplace(routine, *options.compiler);
    Verdict verdict = compare_runs(model, options, tally, compiled);
    verdict.exercise = tally.total();
    if (compiled) compiled->add_to(verdict.exercise);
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
