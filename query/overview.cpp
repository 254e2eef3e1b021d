#include "query/overview.hpp"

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
  using supercompiler::Form;
  const core::Routine& routine = subject.routine();
  Overview overview{.graph = subject.model(options), .real_data = sample.json.has_value()};
  pm::Graph& graph = *overview.graph;
  supercompiler::Supercompiler compiler(graph);
  const PremiseFinder premises(graph);
  for (const pm::PortId port : pm::reads_of(graph)) {
    const sre::Question question = sre::general_question(graph, port);
    overview.closed.push_back({overview.graph, compiler.answer(question, {.form = Form::closed})});
    overview.folded.push_back({overview.graph, compiler.answer(question, {.form = Form::folded})});
  }
  add_circumstances(overview.closed, premises);
  add_circumstances(overview.folded, premises);
  overview.runs = sample_runs(routine, graph, sample);
  overview.parallelism = parallelism_of(graph, sample);
  return overview;
}

}  // namespace pmsc::query
