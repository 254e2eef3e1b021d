#pragma once

#include <string>
#include <vector>

#include "pm/graph.hpp"
#include "query/sample.hpp"
#include "validate/direct/trace.hpp"

namespace pmsc::query {

/// One instance of a read, and what it saw.
struct Sighting {
  validate::Coordinates at;
  std::string origin;          ///< `S2`, `x on entry` or `undefined`.
  bool written = false;        ///< The source is a write.
  validate::Coordinates from;  ///< The write's instance, or the cell.
  std::string source;          ///< `S2(3)`, `x(3) on entry`.
};

struct SampleRun {
  std::string sizes;  ///< `n = 8, m = 3`.
  std::vector<Sighting> sightings;
  std::size_t instances = 0;   ///< Of which only the first are `sightings`, if there are very many.
  bool real = false;           ///< Else tests on data went either way at random.
  bool invents_calls = false;  ///< Some callee was not run: what it did was chosen at random.
};

/// For each of R1, R2 and so on, a run of the direct interpreter that shows it well: with many
/// sources, in a picture that is not crowded. If `sample` has data, that is the only run tried.
std::vector<SampleRun> sample_runs(const core::Routine& routine, const pm::Graph& graph,
                                   const Sample& sample);

/// `sample`, with every parameter that it leaves open fixed to `size`.
Sample with_size(Sample sample, const pm::Graph& graph, std::int64_t size);

/// `n = 8, m = 3`.
std::string sizes_of(const pm::Graph& graph, const core::Data& data);

}  // namespace pmsc::query
