#pragma once

#include <optional>
#include <string>

#include "query/sample.hpp"
#include "query/subject.hpp"
#include "sre/dataflow/engine.hpp"

namespace pmsc::query {

enum class Engine : std::uint8_t { direct, sre, dataflow };

struct RunResult {
  std::string routine;
  core::Outputs outputs;
  std::optional<sre::Profile> profile;  ///< Of the dataflow engine.
};

/// Do the parameters of a run meet `--assume`?
bool meets_assumptions(const pm::Graph& graph, const core::Data& data);

/// Random data is drawn again until it meets `--assume`, in the same way for every command.
/// Throws if it never does, or if given data does not.
Sample assumed_sample(const Subject& subject, const pm::Options& options, Sample sample);

/// The data, with the record of what the routine's calls do on them. A model file has no
/// statements to run, so its data stay as they are.
core::Data with_calls(const Subject& subject, core::Data data);

/// The data of `assumed_sample`, with their calls.
core::Data assumed_data(const Subject& subject, const pm::Options& options, Sample sample);

RunResult run_routine(const Subject& subject, const pm::Options& options, const Sample& sample,
                      Engine engine, int jobs);

}  // namespace pmsc::query
