#pragma once

#include <span>
#include <vector>

#include "sre/dataflow/shard.hpp"

// What goes into a dataflow run, and what comes out.

namespace pmsc::sre {

/// Posts a token to each start node, and to each input or undefined cell that has a destination.
/// Returns how many.
std::uint64_t post_inputs(const Plan& plan, Records& records, std::span<Mailbox> shards);

/// The entry values of the output variables, with what has arrived in their place. Throws unless
/// exactly one token has arrived for each cell that the routine may write.
core::Outputs gather_outputs(const Plan& plan, Records& records, std::vector<Arrival> arrivals);

/// Sorts pairs by the common loops of their nodes, then by rank, then by port.
void sort_in_program_order(const pm::UseGraph& uses, std::vector<UsePair>& pairs);

}  // namespace pmsc::sre
