#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace pmsc::pm {

/// Owns one copy of each distinct item, at a fixed address. A lookup needs only a hash and a way
/// to recognise the item, so nothing is built unless it is new.
template <typename Item>
class InternTable {
 public:
  template <typename Matches>
  [[nodiscard]] Item* find(std::uint64_t hash, const Matches& matches) const {
    const std::size_t last = slots_.size() - 1;
    for (std::size_t at = hash & last; slots_[at].item != nullptr; at = (at + 1) & last) {
      if (slots_[at].hash == hash && matches(*slots_[at].item)) return slots_[at].item;
    }
    return nullptr;
  }

  /// The item must be new.
  Item* insert(std::uint64_t hash, Item item) {
    if (2 * ++size_ > slots_.size()) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(slots_.size() * 4))) {
        if (slot.item != nullptr) place(slot);
      }
    }
    if (chunks_.empty() || chunks_.back().size() == chunks_.back().capacity()) {
      chunks_.emplace_back().reserve(std::clamp<std::size_t>(size_, 16, 1024));
    }
    Item* stored = &chunks_.back().emplace_back(std::move(item));
    place({hash, stored});
    return stored;
  }

  [[nodiscard]] int size() const { return static_cast<int>(size_); }

 private:
  struct Slot {
    std::uint64_t hash = 0;
    Item* item = nullptr;
  };

  void place(const Slot& slot) {
    const std::size_t last = slots_.size() - 1;
    std::size_t at = slot.hash & last;
    while (slots_[at].item != nullptr) at = (at + 1) & last;
    slots_[at] = slot;
  }

  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::vector<std::vector<Item>> chunks_;  ///< None outgrows its first capacity.
  std::size_t size_ = 0;
};

}  // namespace pmsc::pm
