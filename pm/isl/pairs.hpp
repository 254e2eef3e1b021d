#pragma once

// The points of a relation in isl's notation, for judging another analyser's answer.

#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "core/values/data.hpp"

namespace pmsc::pm {

/// `S2[3, 1]`.
using NamedPoint = std::pair<std::string, std::vector<std::int64_t>>;
using PointPair = std::pair<NamedPoint, NamedPoint>;

/// The pairs whose ends are both among `points`, in the union of the relations that `text` holds.
/// Lines that start with `#` are comments. A parameter that `parameters` lacks may have any value.
/// Throws an `invalid` `core::Error` if isl cannot read the text.
std::set<PointPair> pairs_among(const std::string& text, const core::Settings& parameters,
                                const std::set<NamedPoint>& points);

}  // namespace pmsc::pm
