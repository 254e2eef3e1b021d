#pragma once

#include <cstdint>
#include <string_view>

#include "core/values/value.hpp"

namespace pmsc::core {

// These hashes are our own so that a seed gives the same run with every standard library.
// Changing one changes the data of every seed.

/// Adds a word to a hash. The order of the words matters, and every bit depends on all of them.
constexpr std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
  hash = ((hash ^ (hash >> 29U)) * 0x9E3779B97F4A7C15U) + word + 1;
  hash = (hash ^ (hash >> 30U)) * 0xBF58476D1CE4E5B9U;
  hash = (hash ^ (hash >> 27U)) * 0x94D049BB133111EBU;
  return hash ^ (hash >> 31U);
}

std::uint64_t hash_text(std::string_view text);

/// Values that are `identical` have one hash, and a `Hashed` is its own.
std::uint64_t hash_value(const Value& value);

/// The value of a type that a hash stands for. An integer is from -2 to 6.
Value value_from_hash(std::uint64_t hash, Category category);

}  // namespace pmsc::core
