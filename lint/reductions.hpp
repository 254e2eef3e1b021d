#pragma once

#include <optional>
#include <span>
#include <string>

#include "lint/analysis.hpp"

namespace pmsc::lint {

/// OpenMP's name for the operation, if these accesses to a scalar do nothing but accumulate in it:
/// `s = s + e`, `s = max(s, e)`, `if (e > s) s = e`.
std::optional<std::string> reduction_of(Analysis& analysis, const pm::Block& body,
                                        std::span<const Access> accesses);

}  // namespace pmsc::lint
