#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "validate/direct/trace.hpp"

namespace pmsc::validate {

/// Hands out the instances of each read of a trace in turn. A model may order the reads of one
/// statement in its own way, but not the instances of one read.
class PendingReads {
 public:
  PendingReads(const Trace& trace, int reads)
      : trace_(trace), pending_(reads + 1), left_(trace.readings.size()) {
    for (auto r = trace.readings.size(); r-- > 0;) {
      pending_[trace.readings[r].read].push_back(&trace.readings[r]);
    }
  }

  /// Null if the read has no more instances.
  const Reading* take(int read) {
    auto& pending = pending_.at(read);
    if (pending.empty()) return nullptr;
    const Reading* next = pending.back();
    pending.pop_back();
    --left_;
    return next;
  }

  [[nodiscard]] bool done() const { return left_ == 0; }

  /// The earliest instance that was not taken; null if there is none.
  [[nodiscard]] const Reading* first_left() const {
    const Reading* first = nullptr;
    for (const auto& pending : pending_) {
      if (!pending.empty() && (first == nullptr || pending.back() < first)) first = pending.back();
    }
    return first;
  }

  /// The cells of the next instances of a whole-array read, if they are in this iteration.
  [[nodiscard]] std::vector<Coordinates> cells(int read, core::Cell iteration) const {
    std::vector<Coordinates> found;
    const auto& pending = pending_.at(read);
    for (auto next = pending.rbegin(); next != pending.rend(); ++next) {
      const auto at = trace_.vectors[(*next)->at];
      const auto [outer, cell] =
          std::mismatch(iteration.begin(), iteration.end(), at.begin(), at.end());
      if (outer != iteration.end()) break;
      found.emplace_back(cell, at.end());
    }
    return found;
  }

 private:
  const Trace& trace_;
  std::vector<std::vector<const Reading*>> pending_;  ///< By read, the last instance first.
  std::size_t left_;
};

}  // namespace pmsc::validate
