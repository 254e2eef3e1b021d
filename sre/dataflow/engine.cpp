// The engine works in steps. A step delivers the tokens of the step before, and fires every
// instance that is then ready. So an instance fires in the step whose number is the length of the
// longest chain of firings that ends in it, however the instances are shared among threads.

#include "sre/dataflow/engine.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>

#include "core/budget.hpp"
#include "sre/dataflow/boundary.hpp"
#include "sre/tuning.hpp"

namespace pmsc::sre {
namespace {

constexpr std::size_t most_widths = 4096;

void record_width(Profile& profile, std::uint64_t width) {
  if (profile.parallel_steps == most_widths * profile.bucket) {
    for (std::size_t n = 0; n < most_widths / 2; ++n) {
      profile.widths[n] = profile.widths[2 * n] + profile.widths[(2 * n) + 1];
    }
    profile.widths.resize(most_widths / 2);
    profile.bucket *= 2;
  }
  if (profile.parallel_steps == profile.widths.size() * profile.bucket) profile.widths.push_back(0);
  profile.widths.back() += width;
  profile.parallel_steps += 1;
  profile.firings += width;
  profile.peak_width = std::max(profile.peak_width, width);
}

class DataflowMachine {
 public:
  DataflowMachine(const Plan& plan, const DataflowOptions& options)
      : plan_(&plan), records_{.all = options.record_pairs} {
    const bool alone = options.record_pairs || !plan.is_shallow();
    const auto count =
        static_cast<std::size_t>(alone ? 1 : std::clamp(options.jobs, 1, *tuning::shards));
    shards_.reserve(count);
    for (std::size_t n = 0; n < count; ++n) shards_.emplace_back(plan, records_, meter_);
    incoming_.resize(count * count);
    outgoing_.resize(count * count);
  }

  DataflowRun run() && {
    live_ = in_flight_ = post_inputs(*plan_, records_, row(incoming_, 0));
    profile_.peak_tokens = live_;
    while (in_flight_ > 0) {
      core::check_budget();
      require_room();
      step();
      tally();
    }
    std::optional<Failure> leftover;
    std::vector<Arrival> arrivals;
    for (Shard& shard : shards_) {
      if (auto found = shard.leftover()) keep_least(leftover, std::move(*found));
      std::ranges::move(std::exchange(shard.arrivals(), {}), std::back_inserter(arrivals));
    }
    if (leftover) throw core::Error(leftover->diagnostic);
    core::Outputs outputs = gather_outputs(*plan_, records_, std::move(arrivals));
    sort_in_program_order(plan_->uses(), records_.pairs);
    return {std::move(outputs), std::move(profile_), std::move(records_.pairs)};
  }

 private:
  /// The mailboxes that one sender fills, one for each shard.
  std::span<Mailbox> row(std::vector<Mailbox>& all, std::size_t sender) const {
    return std::span(all).subspan(sender * shards_.size(), shards_.size());
  }

  void require_room() {
    if (!is_large_ && profile_.firings + in_flight_ > *tuning::small_run) {
      is_large_ = true;
      plan_->require_feasible_size();
    }
    const std::uint64_t limit = records_.all ? most_recorded_firings : most_dataflow_firings;
    if (profile_.firings > limit) run_too_large(limit, "firings");
    if (live_ > most_live_tokens) run_too_large(most_live_tokens, "tokens alive at once");
  }

  void step() {
    const bool parallel = is_large_ && shards_.size() > 1 && in_flight_ >= *tuning::parallel_step;
    const auto work = [&](std::size_t shard) {
      for (std::size_t sender = 0; sender < senders_; ++sender) {
        shards_[shard].deliver(row(incoming_, sender)[shard]);
      }
      shards_[shard].fire_ready(row(outgoing_, parallel ? shard : 0));
    };
    meter_.tokens.store(0, std::memory_order_relaxed);
    meter_.work.store(0, std::memory_order_relaxed);
    if (parallel) {
      if (!arena_)
        arena_.emplace(
            std::min(static_cast<int>(shards_.size()), tbb::this_task_arena::max_concurrency()));
      arena_->execute([&] {
        tbb::parallel_for(std::size_t{0}, shards_.size(), work, tbb::static_partitioner());
      });
    } else {
      for (std::size_t shard = 0; shard < shards_.size(); ++shard) work(shard);
    }
    senders_ = parallel ? shards_.size() : 1;
    incoming_.swap(outgoing_);
  }

  void tally() {
    std::optional<Failure> failure;
    std::uint64_t width = 0;
    in_flight_ = 0;
    for (Shard& shard : shards_) {
      if (shard.failure()) keep_least(failure, *shard.failure());
      const StepCounts counts = shard.take_counts();
      width += counts.firings;
      in_flight_ += counts.sent;
      live_ += counts.sent - counts.consumed;
      profile_.tests += counts.tests;
      profile_.test_steps = std::max(profile_.test_steps, counts.test_steps);
    }
    if (failure) throw core::Error(failure->diagnostic);
    if (width > 0) record_width(profile_, width);
    profile_.peak_tokens = std::max(profile_.peak_tokens, live_);
  }

  StepMeter meter_;
  const Plan* plan_;
  Records records_;
  std::vector<Shard> shards_;
  std::vector<Mailbox> incoming_;
  std::vector<Mailbox> outgoing_;
  std::size_t senders_ = 1;  ///< The rows of `incoming_` that may have tokens.
  std::uint64_t in_flight_ = 0;
  std::uint64_t live_ = 0;
  bool is_large_ = false;
  std::optional<tbb::task_arena> arena_;
  Profile profile_;
};

}  // namespace

DataflowRun run_dataflow(const pm::UseGraph& uses, const core::Data& data,
                         const DataflowOptions& options) {
  const Plan plan(uses, data);
  return DataflowMachine(plan, options).run();
}

}  // namespace pmsc::sre
