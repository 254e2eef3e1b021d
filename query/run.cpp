#include "query/run.hpp"

#include <utility>

#include "query/tuning.hpp"
#include "sre/evaluate.hpp"
#include "validate/direct/interpreter.hpp"

namespace pmsc::query {

Sample assumed_sample(const Subject& subject, const pm::Options& options, Sample sample) {
  if (options.assumptions.empty() && subject.stored() == nullptr) return sample;
  const auto graph = subject.model(options);
  sample.settings.insert(graph->settings.begin(), graph->settings.end());
  for (int draw = 0; draw < (sample.json ? 1 : *tuning::draws); ++draw, ++sample.seed) {
    if (meets_assumptions(*graph, data_of(sample, subject.variables()))) return sample;
  }
  throw core::Error(core::Fault::invalid, {}, "the data does not meet what is assumed",
                    "Give arguments that do, with --set or --data.");
}

core::Data assumed_data(const Subject& subject, const pm::Options& options, Sample sample) {
  return data_of(assumed_sample(subject, options, std::move(sample)), subject.variables());
}

bool meets_assumptions(const pm::Graph& graph, const core::Data& data) {
  const auto parameters = pm::parameter_values(graph, data);
  return !pm::is_none(pm::descend(graph.domains.front().condition, {.parameters = parameters}));
}

RunResult run_routine(const Subject& subject, const pm::Options& options, const Sample& sample,
                      Engine engine, int jobs) {
  if (engine == Engine::direct) {
    const core::Routine& routine = subject.routine();
    return {subject.name(), validate::run_direct(routine, assumed_data(subject, options, sample))};
  }
  const auto graph = subject.model(options);
  const core::Data data = assumed_data(subject, options, sample);
  if (engine == Engine::sre) return {subject.name(), sre::Evaluator(*graph, data).outputs()};

  const pm::StoredModel* stored = subject.stored();
  sre::DataflowRun run = stored != nullptr && stored->uses
                             ? sre::run_dataflow(*stored->uses, data, {.jobs = jobs})
                             : sre::run_dataflow(pm::invert(*graph), data, {.jobs = jobs});
  return {subject.name(), std::move(run.outputs), std::move(run.profile)};
}

}  // namespace pmsc::query
