#pragma once

// A run that returns at the first argument check proves nothing. This search looks for data that
// reach every read, guided by coverage, and uses only the direct interpreter, which is cheap.

#include <cstdint>
#include <optional>
#include <vector>

#include "pm/graph.hpp"
#include "validate/direct/survey.hpp"

namespace pmsc::validate {

/// Effort is counted in runs and steps, not in time, so that the result depends on the seed alone.
struct Effort {
  std::uint64_t steps = 600'000;  ///< Of all the search's runs together.
  int patience = 400;             ///< Runs in a row that may find nothing new.
  int runs = 8;                   ///< So many are chosen even if fewer would cover all.
  std::size_t readings = 12'000;  ///< Past so many in the chosen runs, only new reads add a run.
};

struct Run {
  core::Data data;
  std::uint64_t steps = 0;  ///< The limit to `record` it with.
};

/// A few runs that together cover the reads, and as far as `effort` allows the outcomes of tests
/// and the pairs of a read and a write, that the search reached. They respect the settings and
/// assumptions of `graph`; if no data were found that do, there are none. In real arithmetic
/// they are all runs that end, but for one that breaches a summary, which then comes alone.
std::vector<Run> covering_runs(const core::Routine& routine, const Survey& survey,
                               const pm::Graph& graph, const Effort& effort, std::uint64_t seed,
                               core::Arithmetic arithmetic = core::Arithmetic::hashed);

/// Of the covering runs, the data of one that ends, runs every callee if the arithmetic is real,
/// and makes the most reads.
std::optional<core::Data> telling_data(const core::Routine& routine, const pm::Graph& graph,
                                       std::uint64_t seed, core::Arithmetic arithmetic);

}  // namespace pmsc::validate
