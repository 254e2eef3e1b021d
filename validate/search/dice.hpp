#pragma once

#include <cstdint>
#include <initializer_list>
#include <iterator>

#include "core/values/hash.hpp"

namespace pmsc::validate {

/// Random choices that are the same on every system.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : seed_(seed) {}

  std::uint64_t next() { return core::mix(seed_, ++throws_); }
  /// Both ends are included.
  int between(int low, int high) {
    return low + static_cast<int>(next() % static_cast<std::uint64_t>(high - low + 1));
  }
  bool percent(int chance) { return between(0, 99) < chance; }

  /// `items` is not empty.
  template <typename Items>
  auto& among(Items& items) {
    return items[next() % std::size(items)];
  }
  template <typename Item>
  Item among(std::initializer_list<Item> items) {
    return items.begin()[next() % items.size()];
  }

 private:
  std::uint64_t seed_;
  std::uint64_t throws_ = 0;
};

}  // namespace pmsc::validate
