#pragma once

// Structures and allocatables in a driver. It cannot point these into its buffer, so it allocates
// them, and copies the cells of each `core::Part` in and out, by lists of subscripts.

#include <cstddef>
#include <string>
#include <vector>

#include "core/values/data.hpp"
#include "validate/direct/trace.hpp"

namespace pmsc::validate {

/// The parts that a caller shares with the routine.
std::vector<core::VariableId> exchanged_parts(const core::Routine& routine);

/// Some cells of a part, with their values.
struct PartCells {
  std::vector<std::vector<std::int64_t>> cells;
  std::vector<core::Value> values;
};

/// Those that the driver sets. It makes the descriptors true by allocating.
PartCells cells_given(const core::Routine& routine, const core::Data& data, core::VariableId part);
/// Those that must have known values after the traced run.
PartCells cells_left(const core::Routine& routine, const core::Data& data, const Trace& trace,
                     core::VariableId part);

/// A part's row of the table begins with its length if it is a text. For the cells given, and then
/// for those left, it has the place of their values in the data, their number, and the place of
/// their subscripts in the table. It ends with these: whether each step is allocated, then the
/// bounds of each dimension.
constexpr std::size_t fixed_words_of_a_part = 7;
std::vector<std::int64_t> allocation_words(const core::Routine& routine, const core::Data& data,
                                           core::VariableId part);

/// The pieces of a driver's subroutine for them.
struct ObjectText {
  std::string uses;
  std::string declarations;
  std::string copy_in;
  std::string copy_out;
};

/// `row` is the place in the table of the first part's row.
ObjectText object_text(const core::Routine& routine, std::size_t row);

/// The driver's variable for a dummy that has a derived type or is allocatable, or for the result.
std::string object_name(int dummy);
/// What `object_text` calls the type of such a one.
std::string type_alias(int dummy);
/// `length` is used for a character whose length is no constant.
std::string declared_type(core::Type type, const std::string& length);
/// `(:,:)`, or nothing for a scalar.
std::string colons(std::size_t rank);

}  // namespace pmsc::validate
