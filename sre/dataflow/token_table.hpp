#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/values/value.hpp"
#include "pm/arith/hash.hpp"
#include "pm/tree/evaluate.hpp"

namespace pmsc::sre {

/// What a token carries besides its value.
struct Mark {
  std::uint32_t tests = 0;   ///< The most predicates on a chain of firings that led to it.
  std::uint32_t origin = 0;  ///< Which recorded instance made the value, if one did.
  bool present = false;
  /// It stands for an input cell outside the array's bounds. That is a fault only if it is read.
  bool out_of_bounds = false;
};

/// A copy that spares the usual values the general dispatch of a variant.
inline void assign_value(core::Value& target, const core::Value& value) {
  if (const auto* real = std::get_if<double>(&value)) {
    target = *real;
  } else if (const auto* truth = std::get_if<bool>(&value)) {
    target = *truth;
  } else {
    target = value;
  }
}

/// Where a node's ports are among those of its table.
struct PortRange {
  std::uint32_t first = 0;
  std::uint32_t count = 0;
};

/// The waiting tokens of a few neighbouring nodes, by iteration. An iteration keeps its slot while
/// it has a token, and slots are reused, so the table is as large as the most that ever waited.
class TokenTable {
 public:
  using Slot = std::uint32_t;

  TokenTable(std::size_t indices, std::size_t ports) : indices_(indices), ports_(ports) {}

  /// The iteration's slot, which is empty if it is new.
  Slot find(pm::PointView at) {
    if (2 * waiting_ >= buckets_.size()) grow();
    const auto hash = static_cast<std::uint32_t>(pm::hash_point(0, at) >> 32U);
    for (std::size_t n = home(hash);; n = next(n)) {
      Bucket& bucket = buckets_[n];
      if (bucket.slot == vacant) {
        bucket = {hash, allocate(at, hash)};
        return bucket.slot;
      }
      if (bucket.hash == hash && same(at, point(bucket.slot))) return bucket.slot;
    }
  }

  /// Puts a token at a node's port that has none. Is the instance now ready?
  bool fill(Slot slot, PortRange node, std::size_t port, const core::Value& value, Mark mark) {
    const std::size_t first = (slot * ports_) + node.first;
    assign_value(values_[first + port], value);
    marks_[first + port] = mark;
    ++heads_[slot].tokens;
    return ++filled_[first] == node.count;
  }

  /// Takes the tokens of a node that has fired.
  void release(Slot slot, PortRange node) {
    const std::size_t first = (slot * ports_) + node.first;
    for (std::size_t port = 0; port < node.count; ++port) marks_[first + port].present = false;
    filled_[first] = 0;
    heads_[slot].tokens -= node.count;
    if (heads_[slot].tokens > 0) return;
    free_.push_back(slot);
    --waiting_;
    std::size_t hole = home(heads_[slot].hash);
    while (buckets_[hole].slot != slot) hole = next(hole);
    // Later entries move back, so that no search has to pass a hole.
    const std::size_t mask = buckets_.size() - 1;
    for (std::size_t n = next(hole); buckets_[n].slot != vacant; n = next(n)) {
      if (((n - home(buckets_[n].hash)) & mask) >= ((n - hole) & mask)) {
        buckets_[hole] = buckets_[n];
        hole = n;
      }
    }
    buckets_[hole].slot = vacant;
  }

  [[nodiscard]] pm::PointView point(Slot slot) const {
    return {points_.data() + (slot * indices_), indices_};
  }
  [[nodiscard]] std::span<const core::Value> values(Slot slot, PortRange node) const {
    return {values_.data() + (slot * ports_) + node.first, node.count};
  }
  [[nodiscard]] std::span<const Mark> marks(Slot slot, PortRange node) const {
    return {marks_.data() + (slot * ports_) + node.first, node.count};
  }

  /// The slots in which the node has a token.
  [[nodiscard]] std::vector<Slot> waiting(PortRange node) const {
    std::vector<Slot> slots;
    for (const Bucket& bucket : buckets_) {
      if (bucket.slot != vacant && filled_[(bucket.slot * ports_) + node.first] > 0)
        slots.push_back(bucket.slot);
    }
    return slots;
  }

 private:
  static constexpr Slot vacant = ~Slot{0};
  struct Bucket {
    std::uint32_t hash = 0;
    Slot slot = vacant;
  };
  struct Head {
    std::uint32_t hash = 0;
    std::uint32_t tokens = 0;
  };

  /// A plain loop, as points are too short for a call of `memcmp` to pay.
  static bool same(pm::PointView a, pm::PointView b) {
    return std::ranges::mismatch(a, b).in1 == a.end();
  }

  [[nodiscard]] std::size_t home(std::uint32_t hash) const {
    return (std::uint64_t{hash} * buckets_.size()) >> 32U;
  }
  [[nodiscard]] std::size_t next(std::size_t n) const { return (n + 1) & (buckets_.size() - 1); }

  Slot allocate(pm::PointView at, std::uint32_t hash) {
    if (free_.empty()) {
      free_.push_back(static_cast<Slot>(heads_.size()));
      heads_.emplace_back();
      points_.resize(points_.size() + indices_);
      values_.resize(values_.size() + ports_);
      marks_.resize(marks_.size() + ports_);
      filled_.resize(filled_.size() + ports_);
    }
    const Slot slot = free_.back();
    free_.pop_back();
    ++waiting_;
    heads_[slot].hash = hash;
    for (std::size_t n = 0; n < indices_; ++n) points_[(slot * indices_) + n] = at[n];
    return slot;
  }

  void grow() {
    std::vector<Bucket> old(std::max<std::size_t>(8, 2 * buckets_.size()));
    old.swap(buckets_);
    for (const Bucket& bucket : old) {
      if (bucket.slot == vacant) continue;
      std::size_t n = home(bucket.hash);
      while (buckets_[n].slot != vacant) n = next(n);
      buckets_[n] = bucket;
    }
  }

  std::size_t indices_;
  std::size_t ports_;
  std::size_t waiting_ = 0;
  std::vector<Bucket> buckets_;  ///< Open addressing; a power of two, at most half full.
  std::vector<Head> heads_;
  std::vector<std::int64_t> points_;
  std::vector<core::Value> values_;
  std::vector<Mark> marks_;
  std::vector<std::uint32_t> filled_;  ///< At each node's first port: how many have a token.
  std::vector<Slot> free_;
};

}  // namespace pmsc::sre
