#include "query/run.hpp"

#include <utility>

#include "core/values/call_record.hpp"
#include "core/values/layout.hpp"
#include "query/tuning.hpp"
#include "sre/evaluate.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/search/search.hpp"

namespace pmsc::query {
namespace {

/// Random data seldom get past a library's checks of its arguments. Then others are sought.
core::Data data_to_run(const Subject& subject, const pm::Options& options, const Sample& sample) {
  core::Data data = assumed_data(subject, options, sample);
  if (data.calls == nullptr || !data.calls->fault) return data;
  const core::Diagnostic& fault = *data.calls->fault;
  if (fault.fault != core::Fault::invalid) return data;
  if (!sample.json) {
    if (auto found = validate::telling_data(subject.routine(), *subject.model(options), sample.seed,
                                            core::Arithmetic::real)) {
      return with_calls(subject, *std::move(found));
    }
  }
  throw core::Error(fault);
}

}  // namespace

Sample assumed_sample(const Subject& subject, const pm::Options& options, Sample sample) {
  if (options.assumptions.empty() && subject.stored() == nullptr) return sample;
  const auto graph = subject.model(options);
  for (const auto& [name, value] : graph->settings) sample.settings[name] = value;
  for (int draw = 0; draw < (sample.json ? 1 : *tuning::draws); ++draw, ++sample.seed) {
    if (meets_assumptions(*graph, data_of(sample, subject.variables()))) return sample;
  }
  throw core::Error(core::Fault::invalid, {}, "the data does not meet what is assumed",
                    "Give arguments that do, with --set or --data.");
}

core::Data with_calls(const Subject& subject, core::Data data) {
  if (subject.stored() != nullptr) return data;
  return validate::with_calls(subject.routine(), std::move(data));
}

core::Data assumed_data(const Subject& subject, const pm::Options& options, Sample sample) {
  return with_calls(
      subject, data_of(assumed_sample(subject, options, std::move(sample)), subject.variables()));
}

bool meets_assumptions(const pm::Graph& graph, const core::Data& data) {
  const auto parameters = pm::parameter_values(graph, data);
  return !pm::is_none(pm::descend(graph.domains.front().condition, {.parameters = parameters}));
}

RunResult run_routine(const Subject& subject, const pm::Options& options, const Sample& sample,
                      Engine engine, int jobs) {
  if (engine == Engine::direct) {
    const core::Routine& routine = subject.routine();
    const core::Data data =
        sample.json ? data_of(assumed_sample(subject, options, sample), routine.variables)
                    : data_to_run(subject, options, sample);
    return {subject.name(), validate::run_direct(routine, data)};
  }
  const auto graph = subject.model(options);
  const core::Data data = data_to_run(subject, options, sample);
  const auto of_known_shape = [&](core::Outputs outputs) {
    core::drop_reallocated(outputs, graph->variables);
    return outputs;
  };
  if (engine == Engine::sre)
    return {subject.name(), of_known_shape(sre::Evaluator(*graph, data).outputs())};

  const pm::StoredModel* stored = subject.stored();
  sre::DataflowRun run = stored != nullptr && stored->uses
                             ? sre::run_dataflow(*stored->uses, data, {.jobs = jobs})
                             : sre::run_dataflow(pm::invert(*graph), data, {.jobs = jobs});
  return {subject.name(), of_known_shape(std::move(run.outputs)), std::move(run.profile)};
}

}  // namespace pmsc::query
