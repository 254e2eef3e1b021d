#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "parser/values/value.hpp"
#include "pm/arith/hash.hpp"
#include "pm/tree/evaluate.hpp"
#include "pm/tree/intern_table.hpp"

namespace pmsc::sre {

/// The values of node instances. A run asks for neighbours together, in whichever direction its
/// dependences go, so a page is a square tile of a node's last two indices.
class Table {
 public:
  /// Half the size of a `Value`, and copied as plain bytes.
  struct Slot {
    enum class State : std::uint8_t { unknown, computing, integer, logical, real, hashed, boxed };
    std::uint64_t bits = 0;
    State state = State::unknown;

    [[nodiscard]] bool is_known() const { return state > State::computing; }
  };

  /// The slot stays where it is.
  Slot& at(pm::NodeId node, pm::PointView point) {
    const std::size_t size = point.size();
    const std::int64_t last = size == 0 ? 0 : point[size - 1];
    const std::int64_t row = size < 2 ? last >> side_bits : point[size - 2];
    const Tile tile{node, row >> side_bits, size < 2 ? 0 : last >> side_bits};
    const pm::PointView outer = point.first(size < 2 ? 0 : size - 2);
    Page*& page =
        recent_[static_cast<std::size_t>((node * 4) + (((tile.row & 1) * 2) + (tile.column & 1))) %
                recent_.size()];
    if (page == nullptr || !page->is(tile, outer)) page = find(tile, outer);
    return page->slots[static_cast<std::size_t>(((row & (side - 1)) * side) + (last & (side - 1)))];
  }

  Slot pack(parser::Value&& value) {
    if (const auto* real = std::get_if<double>(&value))
      return {std::bit_cast<std::uint64_t>(*real), Slot::State::real};
    if (const auto* truth = std::get_if<bool>(&value))
      return {*truth ? 1U : 0U, Slot::State::logical};
    if (const auto* hashed = std::get_if<parser::Hashed>(&value))
      return {hashed->bits, Slot::State::hashed};
    if (const auto* integer = std::get_if<std::int64_t>(&value))
      return {static_cast<std::uint64_t>(*integer), Slot::State::integer};
    boxes_.push_back(std::move(value));
    return {boxes_.size() - 1, Slot::State::boxed};
  }

  void unpack(const Slot& slot, parser::Value& value) const {
    if (slot.state == Slot::State::real) {
      value = std::bit_cast<double>(slot.bits);
    } else if (slot.state == Slot::State::logical) {
      value = slot.bits != 0;
    } else if (slot.state == Slot::State::integer) {
      value = static_cast<std::int64_t>(slot.bits);
    } else if (slot.state == Slot::State::hashed) {
      value = parser::Hashed{slot.bits};
    } else {
      value = boxes_[slot.bits];
    }
  }

 private:
  static constexpr int side_bits = 3;
  static constexpr std::int64_t side = 1 << side_bits;

  struct Tile {
    pm::NodeId node = pm::no_node;
    std::int64_t row = 0;
    std::int64_t column = 0;
    bool operator==(const Tile&) const = default;
  };

  struct Page {
    Tile tile;
    pm::Point outer;
    std::array<Slot, side * side> slots;

    [[nodiscard]] bool is(const Tile& wanted, pm::PointView indices) const {
      bool same = tile == wanted;
      for (std::size_t j = 0; same && j < indices.size(); ++j) same = outer[j] == indices[j];
      return same;
    }
  };

  [[gnu::noinline]] Page* find(const Tile& tile, pm::PointView outer) {
    std::uint64_t hash = pm::mix(0, tile.node);
    for (const std::int64_t index : {tile.row, tile.column})
      hash = pm::mix(hash, static_cast<std::uint64_t>(index));
    for (const std::int64_t index : outer) hash = pm::mix(hash, static_cast<std::uint64_t>(index));
    Page* page = pages_.find(hash, [&](const Page& known) { return known.is(tile, outer); });
    return page != nullptr ? page : pages_.insert(hash, {tile, {outer.begin(), outer.end()}, {}});
  }

  pm::InternTable<Page> pages_;
  std::array<Page*, 256> recent_{};  ///< For each node, the last of four neighbouring tiles.
  std::vector<parser::Value> boxes_;
};

}  // namespace pmsc::sre
