#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "parser/values/value.hpp"
#include "pm/arith/hash.hpp"
#include "pm/tree/evaluate.hpp"
#include "pm/tree/intern_table.hpp"

namespace pmsc::sre {

/// The values of node instances. Instances that differ only a little in their last index share a
/// page, because a run asks for them together.
class Table {
 public:
  struct Slot {
    enum class State : std::uint8_t { unknown, computing, known };
    parser::Value value;
    State state = State::unknown;
  };

  /// The slot stays where it is.
  Slot& at(pm::NodeId node, pm::PointView point) {
    const std::int64_t last = point.empty() ? 0 : point.back();
    const std::int64_t offset = last & (page_size - 1);
    const std::int64_t start = last - offset;
    const pm::PointView row = point.first(point.empty() ? 0 : point.size() - 1);
    const auto matches = [&](const Page& page) {
      if (page.node != node || page.start != start) return false;
      for (std::size_t j = 0; j < row.size(); ++j) {
        if (page.row[j] != row[j]) return false;
      }
      return true;
    };
    std::uint64_t hash = pm::mix(static_cast<std::uint64_t>(start), node);
    for (const std::int64_t index : row)
      hash = pm::mix(hash * 3, static_cast<std::uint64_t>(index));
    Page* page = pages_.find(hash, matches);
    if (page == nullptr) page = pages_.insert(hash, {node, start, {row.begin(), row.end()}, {}});
    return page->slots[static_cast<std::size_t>(offset)];
  }

 private:
  static constexpr std::int64_t page_size = 16;
  struct Page {
    pm::NodeId node = pm::no_node;
    std::int64_t start = 0;
    pm::Point row;
    std::array<Slot, page_size> slots;
  };
  pm::InternTable<Page> pages_;
};

}  // namespace pmsc::sre
