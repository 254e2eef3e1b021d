#pragma once

#include <cstdint>
#include <span>

namespace pmsc::pm {

/// Folds one more word into a hash for a table, with one multiplication. The low bits depend on all
/// the bits of both.
constexpr std::uint64_t hash_combine(std::uint64_t hash, std::uint64_t word) {
  const std::uint64_t product = (hash + word + 1) * 0x9E3779B97F4A7C15ULL;
  return product ^ (product >> 29U);
}

constexpr std::uint64_t hash_combine(std::uint64_t hash, int word) {
  return hash_combine(hash, static_cast<std::uint64_t>(word));
}

constexpr std::uint64_t hash_point(std::uint64_t hash, std::span<const std::int64_t> point) {
  for (const std::int64_t index : point)
    hash = hash_combine(hash, static_cast<std::uint64_t>(index));
  return hash;
}

}  // namespace pmsc::pm
