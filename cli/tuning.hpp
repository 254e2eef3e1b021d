#pragma once

// The thresholds and caps of cli/.

#include <cstddef>

#include "core/tuning.hpp"

namespace pmsc::cli::tuning {

using core::Affects;
using core::Knob;

/// Bytes of results that are gathered for one write to standard output.
inline Knob<std::size_t> batch{"cli.batch", Affects::speed, {65'536, 0}};
/// Routines that say why a query means nothing in them, if it means nothing in any.
inline Knob<std::size_t> misses{"cli.misses", Affects::length, {3, 1}};

}  // namespace pmsc::cli::tuning
