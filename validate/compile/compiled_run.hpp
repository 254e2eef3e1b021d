#pragma once

// The interpreter and the model share the front end, with its rewriting, and the arithmetic. A run
// of the user's own source, compiled, shares nothing with them, and is the judge of both.

#include <filesystem>
#include <optional>
#include <string>

#include "validate/check/compare.hpp"

namespace pmsc::validate {

/// Why a compiled run need not give the same outputs as this one; empty if it must.
std::string obstacle_to_comparing(const core::Routine& routine, const Trace& trace);

/// Runs case `number` of a driver on the data, and compares every argument and global, to the last
/// bit but for the sign of zero, with what the traced run left in it.
std::optional<Mismatch> compare_compiled(const std::filesystem::path& program, std::size_t number,
                                         const core::Routine& routine, const core::Data& data,
                                         const Trace& trace);

}  // namespace pmsc::validate
