#pragma once

// How the data of a run gets into a compiled routine, and its outputs out again. The driver reads a
// file into one buffer, points the routine's arguments into it, and writes it back at exit:
//
//   case, returned, table size, data size, table..., data bytes...
//
// All but the data are 64-bit integers. For each variable, the table has its place in the data,
// counted from 1, its length if it is a character, and its extents. The rows of objects.hpp
// follow.

#include <optional>
#include <string>
#include <vector>

#include "validate/compile/objects.hpp"

namespace pmsc::validate {

/// The variables that a caller shares with the routine: its arguments, result and globals, but for
/// the `exchanged_parts`.
std::vector<core::VariableId> exchanged_variables(const core::Routine& routine);

/// Why no driver can call the routine; empty if one can.
std::string obstacle_to_driving(const core::Routine& routine);

/// The file for one run of the routine that is case `number` of its driver.
std::string pack(std::size_t number, const core::Routine& routine, const core::Data& data,
                 const Trace& trace);

struct Unpacked {
  bool returned = false;                        ///< The routine did not stop the program.
  core::Outputs values;                         ///< Of all exchanged variables.
  std::vector<std::vector<core::Value>> parts;  ///< For each exchanged part, of its `cells_left`.
};

/// Reads the file that the driver wrote back. Nothing if it is not whole.
std::optional<Unpacked> unpack(const std::string& bytes, const core::Routine& routine,
                               const core::Data& data, const Trace& trace);

}  // namespace pmsc::validate
