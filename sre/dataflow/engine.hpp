#pragma once

#include <cstdint>
#include <vector>

#include "core/values/data.hpp"
#include "pm/use/use_graph.hpp"

// Runs a U-graph as a dataflow program: an instance fires when all its ports hold a token.

namespace pmsc::sre {

/// The figures of a run. They count every node, also inputs, filters and blenders, and do not
/// depend on the number of threads.
struct Profile {
  std::uint64_t firings = 0;
  std::uint64_t parallel_steps = 0;  ///< The longest chain of firings.
  std::uint64_t tests = 0;           ///< The firings of predicates.
  std::uint64_t test_steps = 0;      ///< The most of those on one chain.
  std::uint64_t peak_tokens = 0;     ///< The most that were alive after a step.
  std::uint64_t peak_width = 0;      ///< The most firings in one step.
  /// Parallelism over time: the firings in each `bucket` steps, of which the last may be fewer.
  /// `bucket` is 1 unless that would take more than 4,096 entries.
  std::vector<std::uint64_t> widths;
  std::uint64_t bucket = 1;
};

/// A read instance, and the write, input or undefined cell whose token reached it.
struct UsePair {
  pm::PortId port;
  pm::Point at;
  pm::Instance source;
  core::Value value;
};

struct DataflowOptions {
  int jobs = 1;
  bool record_pairs = false;  ///< Needs memory for the whole run, and uses one thread.
};

struct DataflowRun {
  core::Outputs outputs;
  Profile profile;
  /// If asked for: those of the numbered reads, in the order in which the program makes them, and
  /// then those of the output cells that the routine may write. Only destinations were used.
  std::vector<UsePair> pairs;
};

/// Throws `core::Error`: `unsupported` unless the graph `is_static`; `limit` for too large a run;
/// `invalid` for a fault of the run, a token left over, a port filled twice or an output that is
/// never reached.
DataflowRun run_dataflow(const pm::UseGraph& uses, const core::Data& data,
                         const DataflowOptions& options = {});

}  // namespace pmsc::sre
