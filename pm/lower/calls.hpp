#pragma once

#include <vector>

#include "pm/calls/footprint.hpp"

namespace pmsc::pm::lowering {

void lower_call(Lowering& lowering, const core::Call& call, const core::Snippet& source,
                Flow& flow);

/// The footprint of an argument that is whole, or that may or may not be written.
calls::ArgumentFootprint footprint_if_needed(Lowering& lowering, Flow& flow, calls::CallSite& call,
                                             std::size_t position);

/// Emits the read of each cell that the call may read of a whole array.
void read_whole(Lowering& lowering, Flow& flow, calls::CallSite& call, std::size_t position,
                const calls::ArgumentFootprint& footprint);

}  // namespace pmsc::pm::lowering
