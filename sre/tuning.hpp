#pragma once

// The thresholds and caps of the two engines. docs/architecture.md says how to try other values.

#include <cstddef>

#include "core/tuning.hpp"

namespace pmsc::sre::tuning {

using core::Affects;
using Count = core::Knob<std::size_t>;

// clang-format off

// ---- The SRE engine

/// The shortest chain of blenders whose end is remembered.
/// With none remembered, the trace of Max at n = 10,000 takes over 2 s, not 0.04.
inline Count chain{"sre.chain", Affects::speed, {.usual = 16, .least = 0}};
/// Entries up to which the cache of pages grows.
/// At 1, Bubble takes 24% more instructions.
inline Count recent_pages{"sre.recent_pages", Affects::speed, {.usual = 8192, .least = 1}};

// ---- The dataflow engine

/// Ports at one point that get their tokens in one message.
/// At 1, Bubble takes 44% more instructions.
inline Count message_ports{"sre.message_ports", Affects::speed, {.usual = 32, .least = 1}};
/// Ports of neighbouring nodes that share one table of tokens.
/// At 1, Bubble takes 15% more instructions.
inline Count table_ports{"sre.table_ports", Affects::speed, {.usual = 16, .least = 1}};
/// Firings before a run is sized up and may start threads.
/// At 0, checking the U-graphs of PolyBench takes 0.65 s, not 0.52.
inline Count small_run{"sre.small_run", Affects::speed, {.usual = 50'000, .least = 0}};
/// The fewest tokens for which a step is shared among threads.
/// At 0, Sum at n = 300,000 takes 0.53 s of CPU on two threads, not 0.46.
inline Count parallel_step{"sre.parallel_step", Affects::speed, {.usual = 256, .least = 0}};
/// Shards, each of which has a mailbox for every other.
/// With no cap, Bubble at n = 200 takes 0.41 s with 256 jobs, not 0.03.
inline core::Knob<int> shards{"sre.shards", Affects::speed, {.usual = 32, .least = 1}};

// clang-format on

}  // namespace pmsc::sre::tuning
