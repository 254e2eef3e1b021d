#include "query/overview.hpp"

#include <utility>

#include "query/run.hpp"
#include "query/tuning.hpp"

namespace pmsc::query {
namespace {

std::optional<Parallelism> parallelism_of(pm::Graph& graph, const Sample& sample) {
  Parallelism run;
  try {
    const core::Data data = data_of(with_size(sample, graph, *tuning::profile_size),
                                    graph.variables, core::Arithmetic::hashed);
    if (!meets_assumptions(graph, data)) return std::nullopt;
    run.sizes = sizes_of(graph, data);
    run.profile = sre::run_dataflow(pm::invert(graph), data).profile;
  } catch (const core::Error& error) {
    run.refusal = error.diagnostic().message;
  }
  return run;
}

}  // namespace

Overview overview_of(const Subject& subject, const pm::Options& options, const Sample& sample) {
  const core::Routine& routine = subject.routine();
  Overview overview{.graph = subject.model(options), .real_data = sample.json.has_value()};
  auto replies =
      ask_all(overview.graph, {supercompiler::Form::closed, supercompiler::Form::folded});
  overview.closed = std::move(replies.front());
  overview.folded = std::move(replies.back());
  overview.runs = sample_runs(routine, *overview.graph, sample);
  overview.parallelism = parallelism_of(*overview.graph, sample);
  return overview;
}

}  // namespace pmsc::query
