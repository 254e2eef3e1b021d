#pragma once

// The thresholds and caps of query/.

#include <cstddef>
#include <cstdint>

#include "core/tuning.hpp"

namespace pmsc::query::tuning {

using core::Affects;
using core::Knob;

/// Random data sets that are drawn to find one that meets `--assume`.
inline Knob<int> draws{"query.draws", Affects::precision, {200, 1}};
/// In the readers of a write, a blender with more routes or longer conditions keeps its name.
inline Knob<std::size_t> inlined{"query.inlined", Affects::length, {8, 0}};
/// Reads, and names, that are suggested after a slip.
inline Knob<std::size_t> reads_suggested{"query.reads_suggested", Affects::length, {3, 1}};
inline Knob<std::size_t> names_suggested{"query.names_suggested", Affects::length, {12, 1}};

// The sample runs of a web page

/// Instances of a read in one picture.
inline Knob<std::size_t> sightings{"query.sightings", Affects::length, {40, 1}};
/// Random runs that are tried for each size, and the steps that one may take.
inline Knob<int> turns{"query.turns", Affects::precision, {6, 0}};
inline Knob<std::uint64_t> sample_steps{"query.sample_steps", Affects::precision, {20'000, 1}};
/// The value of each parameter in the run that measures parallelism.
inline Knob<std::int64_t> profile_size{"query.profile_size", Affects::precision, {10, 1}};

}  // namespace pmsc::query::tuning
