// Keeps a block of K writers from costing K steps for each of K reads. No meaning depends on this.
//
// A *stretch* is 8, 16, 32... neighbouring writers whose effects have been joined by Seq and
// balanced. It starts at a multiple of its length, so all walks through a block share the same few.

#include <algorithm>
#include <bit>

#include "pm/source/effects.hpp"
#include "pm/tree/balance.hpp"
#include "pm/tree/effort.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm {
namespace {

/// Most walks end soon, so a walk takes no more writers at once than it has already passed.
std::size_t next_stretch(const WritersLeft& left) {
  const std::size_t aligned = std::size_t{1} << std::countr_zero(left.count);
  const std::size_t length = std::min(aligned, std::bit_floor(left.passed));
  return length < *tuning::stretch ? 1 : length;
}

std::size_t disequalities_in(Context context) {
  return static_cast<std::size_t>(std::ranges::count_if(literals(context), is_disequality));
}

}  // namespace

/// Moves the walk past its next writer or stretch, and returns the effect of that on all cells.
Stretch Effects::take_writers(WritersLeft& left, Runs runs) {
  const BlockLayout& block = *left.block;
  Stretch taken{.writers = next_stretch(left)};
  if (taken.writers > 1) {
    taken.effect = of_stretch(block, left.variable, left.count - taken.writers, taken.writers);
  }
  if (taken.effect == nullptr) {
    const ProgramPoint writer = writer_at(block, left.variable, left.count - 1);
    const bool holds_latch =
        block.latch != nullptr && writer.position + 1 == end_of(block).position;
    taken = {holds_latch && runs != Runs::all ? of_if(writer, left.variable, runs)
                                              : of(writer, left.variable)};
  }
  left.count -= taken.writers;
  left.passed += taken.writers;
  return taken;
}

/// Seq of `count` writers, by halves. Null if it has too many cases to be of use.
Tree Effects::of_stretch(const BlockLayout& block, VariableId variable, std::size_t first,
                         std::size_t count) {
  const ProgramPoint writer = writer_at(block, variable, first);
  if (count == 1) return of(writer, variable);
  const std::pair key(effect_key(writer, variable), count);
  if (const auto known = stretches_.find(key); known != stretches_.end()) return known->second;
  Tree later = of_stretch(block, variable, first + (count / 2), count / 2);
  if (later == nullptr || !later->partial) return stretches_[key] = later;
  Tree earlier = of_stretch(block, variable, first, count / 2);
  if (earlier == nullptr || is_none(later)) return stretches_[key] = earlier;
  Tree both = nullptr;
  std::int64_t effort = *tuning::stretch_steps * static_cast<std::int64_t>(count);
  within_effort(forest_, effort, [&] {
    both = balance(forest_, seq(forest_, earlier, later, block.domain->context));
  });
  return stretches_[key] = both;
}

/// Single writers give answers that read best. So a stretch is taken only if it does not write the
/// cell at all, or if the walk has already gathered a long list of `q /= e` tests.
Stretch Effects::of_next(const WritersLeft& left, const Substitution& cell, Context context) {
  for (std::size_t count = next_stretch(left); count >= *tuning::stretch; count /= 2) {
    Tree general = of_stretch(*left.block, left.variable, left.count - count, count);
    if (general == nullptr) continue;
    Tree effect = instantiate(forest_, general, cell, context);
    if (is_none(effect) || disequalities_in(context) >= *tuning::stretch) return {effect, count};
  }
  const ProgramPoint writer = writer_at(*left.block, left.variable, left.count - 1);
  return {instantiate(forest_, of(writer, left.variable), cell, context)};
}

/// Fold over the last 2, 8, 32... of the `earlier` iterations, which meets only a few of the K
/// cases of a large body. It is the answer once no ⊥ in it could be filled by an iteration further
/// back. Null if the body is small, or no such window is enough.
Tree Effects::of_recent_iterations(const Iterations& earlier, Context context) {
  const std::uint32_t size = of_completed_iteration(earlier.loop, earlier.variable)->size;
  if (size <= *tuning::folded_whole) return nullptr;
  const Loop& loop = loop_at(graph_, earlier.loop);
  const Linear number = forest_.local(-1);
  const Substitution numbered{
      {forest_.index(loop.depth), earlier.origin + (loop.step.constant() * number)}};
  Iterations recent = earlier;
  for (std::int64_t window = 2; window < size / 2; window *= 4) {
    recent.range = forest_.if_nonnegative(number + window, earlier.range, forest_.none());
    Tree further = forest_.if_nonnegative(number + window, forest_.none(), earlier.range);
    Tree found = fold_or_snapshot(recent, context);
    Tree unsettled = graft(forest_, found, context, [&](Tree leaf, Context here) {
      return is_none(leaf) ? instantiate(forest_, further, numbered, here) : forest_.none();
    });
    if (is_none(unsettled)) return found;
  }
  return nullptr;
}

}  // namespace pmsc::pm
