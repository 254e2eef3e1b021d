#pragma once

// The thresholds and caps of report/.

#include <cstddef>
#include <cstdint>

#include "core/tuning.hpp"

namespace pmsc::report::tuning {

using core::Affects;
using core::Knob;

/// A tree with at most this many leaves is printed as it is. In a larger one, the shared subtrees
/// become functions.
inline Knob<std::uint32_t> written_out{"report.written_out", Affects::length, {128, 0}};
/// Leaves of the tree of earlier tests with whose help a later condition is shortened.
inline Knob<std::uint32_t> known_tests{"report.known_tests", Affects::length, {32, 0}};
/// Nodes and edges of the largest folded graph that a web page draws.
inline Knob<std::ptrdiff_t> drawn{"report.drawn", Affects::speed, {200, 0}};
/// Objections to one theorem, or like warnings on one variable, that are listed in full.
inline Knob<std::size_t> listed{"report.listed", Affects::length, {5, 2}};

}  // namespace pmsc::report::tuning
