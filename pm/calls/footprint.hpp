#pragma once

#include <string>

#include "pm/calls/call_site.hpp"

namespace pmsc::pm::calls {

/// What one call does to one argument.
struct ArgumentFootprint {
  /// Boolean trees in the indices: those of the loops around the call, and then the cell. All are
  /// null if nothing is known.
  ByAccess<Tree> cells;
  /// Then why, if there is a reason to give. Otherwise it may name what keeps the callee from
  /// writing all that it may: `da = 1`.
  std::string remark;
};

/// Works it out, and adds it to the routine's claims. The run-time integers that it needs go into
/// the flow.
ArgumentFootprint footprint_of(lowering::Lowering& lowering, lowering::Flow& flow, CallSite& call,
                               std::size_t position);

}  // namespace pmsc::pm::calls
