#include "query/sample_run.hpp"

#include <fmt/format.h>

#include <set>
#include <tuple>

#include "core/budget.hpp"
#include "query/run.hpp"
#include "query/tuning.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/search/search.hpp"

namespace pmsc::query {
namespace {

using Readings = std::vector<const validate::Reading*>;

/// Runs of even sizes make the best pictures; the search finds those that get past argument checks.
/// Only a real run knows which cells a known callee writes.
std::vector<validate::Run> runs_to_try(const core::Routine& routine, const pm::Graph& graph,
                                       const validate::Survey& survey, Sample sample) {
  const std::uint64_t steps = *tuning::sample_steps;
  if (sample.json) return {{data_of(sample, routine.variables), steps}};
  if (survey.known_calls > 0) {
    auto real =
        validate::covering_runs(routine, survey, graph, {}, sample.seed, core::Arithmetic::real);
    if (!real.empty()) return real;
  }
  std::vector<validate::Run> all;
  for (int turn = 0; turn < *tuning::turns; ++turn) {
    for (const std::int64_t size : {7, 5, 4, 3, 2}) {
      all.push_back(
          {data_of(with_size(sample, graph, size), routine.variables, core::Arithmetic::hashed),
           steps});
      ++sample.seed;
    }
  }
  for (auto& run : validate::covering_runs(routine, survey, graph, {}, sample.seed)) {
    all.push_back({std::move(run.data), steps});
  }
  return all;
}

/// Greater for a run that makes a better picture of a read.
std::tuple<bool, std::size_t, std::size_t> merit(const Readings& readings) {
  std::set<std::pair<validate::SourceKind, int>> origins;
  for (const auto* reading : readings)
    origins.emplace(reading->seen.source.kind, reading->seen.source.id);
  const bool fits = readings.size() <= *tuning::sightings;
  return {fits, origins.size(), fits ? readings.size() : SIZE_MAX - readings.size()};
}

std::string with_point(const std::string& head, const validate::Coordinates& point) {
  return point.empty() ? head : fmt::format("{}({})", head, fmt::join(point, ", "));
}

Sighting sighting_of(const validate::Reading& reading, const validate::Trace& trace,
                     const pm::Graph& graph) {
  const validate::Source& source = reading.seen.source;
  Sighting sighting{.at = trace.vectors[reading.at],
                    .origin = "undefined",
                    .from = trace.vectors[source.at],
                    .source = "undefined"};
  if (source.kind == validate::SourceKind::write) {
    sighting.origin = fmt::format("S{}", source.id);
    sighting.source = with_point(sighting.origin, sighting.from);
    sighting.written = true;
  } else if (source.kind == validate::SourceKind::input) {
    const std::string& variable = pm::variable_of(graph, source.id).name;
    sighting.origin = variable + " on entry";
    sighting.source = with_point(variable, sighting.from) + " on entry";
  }
  return sighting;
}

}  // namespace

Sample with_size(Sample sample, const pm::Graph& graph, std::int64_t size) {
  if (sample.json) return sample;
  for (const pm::VariableId id : graph.parameters) {
    sample.settings.emplace(pm::variable_of(graph, id).name, size);
  }
  return sample;
}

std::string sizes_of(const pm::Graph& graph, const core::Data& data) {
  const auto values = pm::parameter_values(graph, data);
  std::vector<std::string> sizes;
  for (std::size_t id = 0; id < graph.variables.size(); ++id) {
    if (graph.variables[id].parameter)
      sizes.push_back(fmt::format("{} = {}", graph.variables[id].name, values[id]));
  }
  return fmt::format("{}", fmt::join(sizes, ", "));
}

std::vector<SampleRun> sample_runs(const core::Routine& routine, const pm::Graph& graph,
                                   const Sample& sample) {
  const auto reads = static_cast<std::size_t>(routine.reads);
  std::vector<SampleRun> best(reads);
  std::vector<decltype(merit({}))> merits(reads);
  const validate::Survey survey = validate::survey(routine);
  for (auto& [data, steps] : runs_to_try(routine, graph, survey, sample)) {
    data.footprints = graph.footprints.get();
    core::check_budget_now();
    if (!meets_assumptions(graph, data)) continue;
    const validate::Trace trace = validate::record(routine, data, steps, validate::Ending::dropped);
    if (trace.breach) throw validate::Breach(*trace.breach);
    const bool invented = data.arithmetic == core::Arithmetic::hashed
                              ? survey.needs_callees
                              : !trace.conduct.stood_in_for.empty();
    std::vector<Readings> by_read(reads + 1);
    for (const auto& reading : trace.readings)
      by_read[static_cast<std::size_t>(reading.read)].push_back(&reading);
    for (std::size_t read = 0; read < reads; ++read) {
      Readings& readings = by_read[read + 1];
      if (readings.empty() || merit(readings) <= merits[read]) continue;
      merits[read] = merit(readings);
      best[read] = {.sizes = sizes_of(graph, data),
                    .instances = readings.size(),
                    .real = data.arithmetic == core::Arithmetic::real,
                    .invents_calls = invented};
      readings.resize(std::min(readings.size(), *tuning::sightings));
      for (const auto* reading : readings)
        best[read].sightings.push_back(sighting_of(*reading, trace, graph));
    }
  }
  return best;
}

}  // namespace pmsc::query
