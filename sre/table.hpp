#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "core/values/value.hpp"
#include "pm/arith/hash.hpp"
#include "pm/tree/evaluate.hpp"
#include "pm/tree/intern_table.hpp"
#include "sre/tuning.hpp"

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

  /// Where a slot is kept, which never changes. The states of a page lie together, so that finding
  /// an instance unknown seldom waits for memory.
  class Cell {
   public:
    Cell() = default;
    Cell(std::uint64_t* bits, Slot::State* state) : bits_(bits), state_(state) {}
    explicit operator bool() const { return state_ != nullptr; }
    [[nodiscard]] Slot::State state() const { return *state_; }
    [[nodiscard]] bool is_known() const { return *state_ > Slot::State::computing; }
    [[nodiscard]] Slot get() const { return {*bits_, *state_}; }
    void set_state(Slot::State state) const { *state_ = state; }
    void set(Slot slot) const {
      *bits_ = slot.bits;
      *state_ = slot.state;
    }

   private:
    std::uint64_t* bits_ = nullptr;
    Slot::State* state_ = nullptr;
  };

  [[gnu::always_inline]] Cell at(pm::NodeId node, pm::PointView point) {
    const std::size_t size = point.size();
    const std::int64_t last = size == 0 ? 0 : point[size - 1];
    const std::int64_t row = size < 2 ? last >> side_bits : point[size - 2];
    const Tile tile{node, row >> side_bits, size < 2 ? 0 : last >> side_bits};
    const pm::PointView outer = point.first(size < 2 ? 0 : size - 2);
    const auto spread = (static_cast<std::uint64_t>(tile.row) * 67) +
                        static_cast<std::uint64_t>(tile.column) +
                        (static_cast<std::uint64_t>(node) * 1031);
    const Recent& recent = recent_[spread & recent_mask_];
    const bool hit = recent.tile == tile && (outer.empty() || recent.page->is(tile, outer));
    Page* page = hit ? recent.page : find(tile, outer, spread);
    const auto place = static_cast<std::size_t>(((row & (side - 1)) * side) + (last & (side - 1)));
    return {&page->bits[place], &page->states[place]};
  }

  Slot pack(core::Value&& value) {
    if (const auto* real = std::get_if<double>(&value))
      return {std::bit_cast<std::uint64_t>(*real), Slot::State::real};
    if (const auto* truth = std::get_if<bool>(&value))
      return {*truth ? 1U : 0U, Slot::State::logical};
    if (const auto* hashed = std::get_if<core::Hashed>(&value))
      return {hashed->bits, Slot::State::hashed};
    if (const auto* integer = std::get_if<std::int64_t>(&value))
      return {static_cast<std::uint64_t>(*integer), Slot::State::integer};
    boxes_.push_back(std::move(value));
    return {boxes_.size() - 1, Slot::State::boxed};
  }

  void unpack(const Slot& slot, core::Value& value) const {
    if (slot.state == Slot::State::real) {
      value = std::bit_cast<double>(slot.bits);
    } else if (slot.state == Slot::State::logical) {
      value = slot.bits != 0;
    } else if (slot.state == Slot::State::integer) {
      value = static_cast<std::int64_t>(slot.bits);
    } else if (slot.state == Slot::State::hashed) {
      value = core::Hashed{slot.bits};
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
    std::array<Slot::State, side * side> states{};
    std::array<std::uint64_t, side * side> bits{};

    [[nodiscard]] bool is(const Tile& wanted, pm::PointView indices) const {
      bool same = tile == wanted;
      for (std::size_t j = 0; same && j < indices.size(); ++j) same = outer[j] == indices[j];
      return same;
    }
  };

  /// The tile is here too, since looking at a page that is not in the cache costs far more.
  struct Recent {
    Tile tile;
    Page* page = nullptr;
  };

  [[gnu::noinline]] Page* find(const Tile& tile, pm::PointView outer, std::uint64_t spread) {
    const std::array<std::int64_t, 3> key{tile.node, tile.row, tile.column};
    const std::uint64_t hash = pm::hash_point(pm::hash_point(0, key), outer);
    Page* page = pages_.find(hash, [&](const Page& known) { return known.is(tile, outer); });
    if (page == nullptr) page = pages_.insert(hash, {tile, {outer.begin(), outer.end()}});
    if (recent_.size() < std::min(*tuning::recent_pages, std::size_t{32} * pages_.size())) {
      recent_.assign(2 * recent_.size(), {});
      recent_mask_ = recent_.size() - 1;
    }
    recent_[spread & recent_mask_] = {tile, page};
    return page;
  }

  pm::InternTable<Page> pages_;
  std::vector<Recent> recent_ = std::vector<Recent>(1);  ///< Its size is a power of two.
  std::size_t recent_mask_ = 0;
  std::vector<core::Value> boxes_;
};

}  // namespace pmsc::sre
