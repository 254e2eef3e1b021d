#pragma once

// What data from a file and random data share: from declared bounds to shapes, within the limit.

#include <functional>
#include <optional>

#include "core/values/data.hpp"

namespace pmsc::core {

constexpr std::int64_t most_cells_of_a_run = 10'000'000;

/// A small value that people can read. An integer is from 1 to `largest_integer`.
Value random_value(std::uint64_t hash, Type type, std::int64_t largest_integer);

/// How many integers there are from `lower` to `upper`, or the largest integer if there are more.
std::int64_t extent_between(std::int64_t lower, std::int64_t upper);

/// Zero, false or blanks.
Value zero_value(Type type);

/// The value that DATA or the declaration gives a cell, if any.
std::optional<Value> initial_value(const Variable& variable, std::size_t offset);

/// What a descriptor holds unless the data say otherwise: the array is allocated, begins at 1 and
/// has its declared type. Nothing for an upper bound, and for any other variable.
std::optional<Value> usual_value(const Variable& variable);

/// Leaves out the arrays whose shape may have changed, which only the interpreter can follow.
void drop_reallocated(Outputs& outputs, std::span<const Variable> variables);

/// Is the extent left to the caller? So is the 1 of a dummy `x(1)`, old code's way to say `x(*)`.
bool has_open_extent(const Variable& variable, std::size_t dimension);

/// The number of cells, or the largest integer if there are more.
std::int64_t count_cells(std::span<const std::int64_t> extents);

/// Where the inputs of a run come from.
struct InputSource {
  /// An open extent of an input, given the extents of the dimensions before it.
  std::function<std::int64_t(const Variable&, std::span<const std::int64_t> before)> extent;
  /// The values of an input whose shape is known.
  std::function<std::vector<Value>(const Variable&, const Array& shape)> values;
};

/// Data in real arithmetic. Asks for all scalars before any array, as bounds depend on them.
Data lay_out(std::span<const Variable> variables, const InputSource& source);

}  // namespace pmsc::core
