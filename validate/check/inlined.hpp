#pragma once

// Holds an inlined routine to its original, whose callees the interpreter runs by its own rules of
// association.

#include <optional>

#include "validate/check/compare.hpp"

namespace pmsc::validate {

/// Real data of the original, with the variables that inlining has added as a run starts them.
core::Data data_for_inlined(core::Data data, const core::Routine& original,
                            const core::Routine& inlined);

/// Do both end alike, with the same outputs? `data` are real data of either. Adds to `runs`.
std::optional<Mismatch> compare_with_original(const core::Routine& original,
                                              const core::Routine& inlined, core::Data data,
                                              Compared& runs);

}  // namespace pmsc::validate
