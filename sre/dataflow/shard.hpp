#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "sre/dataflow/engine.hpp"
#include "sre/dataflow/plan.hpp"
#include "sre/dataflow/token_table.hpp"

namespace pmsc::sre {

/// Threads keep this far apart in memory.
constexpr std::size_t cache_lines = 128;

/// Equal tokens for some ports at one point.
struct Message {
  core::Value value;
  Mark mark;
  std::span<const pm::PortId> ports;
};

/// Tokens on their way to one shard. Their points follow each other in `points`.
struct alignas(cache_lines) Mailbox {
  std::vector<Message> messages;
  std::vector<std::int64_t> points;
};

/// Sends tokens to whichever of the shards owns their point. Neighbours mostly share a shard.
inline void post(std::span<Mailbox> shards, std::span<const pm::PortId> ports, pm::PointView at,
                 const core::Value& value, Mark mark) {
  std::uint64_t hash = 0;
  if (shards.size() > 1) {
    for (const std::int64_t index : at) {
      hash = pm::hash_combine(hash, static_cast<std::uint64_t>(index) >> 4U);
    }
  }
  Mailbox& mailbox = shards[((hash >> 32U) * shards.size()) >> 32U];
  Message& message = mailbox.messages.emplace_back();
  assign_value(message.value, value);
  message.mark = mark;
  message.ports = ports;
  for (const std::int64_t index : at) mailbox.points.push_back(index);
}

/// The instances that tokens name as their origin, and the pairs that a run records.
struct Records {
  bool all = false;  ///< If not, there are only the input cells that are out of bounds.
  std::vector<pm::Instance> origins;
  std::vector<UsePair> pairs;

  std::uint32_t add_origin(pm::NodeId node, pm::PointView at) {
    origins.push_back({node, pm::Point(at.begin(), at.end())});
    return static_cast<std::uint32_t>(origins.size()) - 1;
  }
};

/// A token that an output has received.
struct Arrival {
  pm::Instance cell;
  core::Value value;
  Mark mark;
};

/// What went wrong at an instance. The least is reported, whichever thread finds it first.
struct Failure {
  bool in_firing = false;  ///< If not, in the delivery of a token, which may have caused the rest.
  pm::NodeId node = pm::no_node;
  pm::Point at;
  int port = 0;
  core::Diagnostic diagnostic;
};

constexpr const char* verify_advice = "The model is not consistent: 'pmsc verify' says where.";

void keep_least(std::optional<Failure>& least, Failure other);

/// The work of all shards in one step, so that none goes far past a limit.
struct alignas(cache_lines) StepMeter {
  std::atomic<std::uint64_t> tokens = 0;
  std::atomic<std::uint64_t> work = 0;
};

struct StepCounts {
  std::uint64_t firings = 0;
  std::uint64_t tests = 0;
  std::uint64_t test_steps = 0;
  std::uint64_t sent = 0;
  std::uint64_t consumed = 0;
};

/// Owns the waiting tokens of a share of the instances. One thread at a time uses it.
class alignas(cache_lines) Shard {
 public:
  Shard(const Plan& plan, Records& records, StepMeter& meter);

  /// Takes all the tokens out of a mailbox.
  void deliver(Mailbox& mailbox);
  /// Fires the instances that the deliveries have made ready, and posts their tokens.
  void fire_ready(std::span<Mailbox> outgoing);

  /// Those since the last call.
  StepCounts take_counts() { return std::exchange(counts_, {}); }
  [[nodiscard]] const std::optional<Failure>& failure() const { return failure_; }
  std::vector<Arrival>& arrivals() { return arrivals_; }
  /// The least instance that still waits.
  [[nodiscard]] std::optional<Failure> leftover() const;

  // The sink of a walk down a destination.
  void spend(std::uint64_t steps) {
    unmetered_work_ += steps;
    if (unmetered_work_ >= metering_interval) meter();
  }
  void terms(std::span<const pm::PortId> ports, pm::PointView at) {
    post(outgoing_, ports, at, *sending_, mark_);
    unmetered_tokens_ += ports.size();
    counts_.sent += ports.size();
    spend(ports.size());
  }

 private:
  static constexpr std::uint64_t metering_interval = 1U << 14U;

  void fire(pm::NodeId node, TokenTable::Slot slot);
  core::Value compute_at(pm::NodeId node, TokenTable::Slot slot);
  void read_ports(pm::NodeId node, TokenTable::Slot slot);
  void fail_filled_twice(pm::PortId port, pm::PointView at);
  void meter();

  const Plan* plan_;
  Records* records_;
  StepMeter* meter_;
  std::vector<TokenTable> tables_;
  std::vector<std::pair<pm::NodeId, TokenTable::Slot>> ready_;
  std::vector<std::int64_t> registers_;
  std::vector<std::int64_t> scratch_;
  std::span<Mailbox> outgoing_;
  const core::Value* sending_ = nullptr;
  Mark mark_;
  StepCounts counts_;
  std::uint64_t unmetered_tokens_ = 0;
  std::uint64_t unmetered_work_ = 0;
  std::vector<Arrival> arrivals_;
  std::optional<Failure> failure_;
};

}  // namespace pmsc::sre
