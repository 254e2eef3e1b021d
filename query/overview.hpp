#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "query/reply.hpp"
#include "query/sample_run.hpp"
#include "sre/dataflow/engine.hpp"

namespace pmsc::query {

/// One run of a routine as a dataflow program.
struct Parallelism {
  std::optional<sre::Profile> profile;
  std::string sizes;    ///< `n = 10`.
  std::string refusal;  ///< Why there is no profile.
};

/// All that a web page shows of one routine. Each list has an entry for each read.
struct Overview {
  std::shared_ptr<pm::Graph> graph;
  std::vector<Reply> closed;
  std::vector<Reply> folded;
  std::vector<SampleRun> runs;
  bool real_data = false;                  ///< The runs are on the user's data.
  std::optional<Parallelism> parallelism;  ///< None if the sizes tried do not meet `--assume`.
};

Overview overview_of(const Subject& subject, const pm::Options& options, const Sample& sample);

}  // namespace pmsc::query
