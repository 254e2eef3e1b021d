#pragma once

// The interpreter and the model share the front end, with its rewriting, and the arithmetic. A run
// of the user's own source, compiled, shares nothing with them, and is the judge of both.

#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "validate/check/compare.hpp"

namespace pmsc::validate {

/// Why a compiled run need not give the same outputs as this one; empty if it must.
std::string obstacle_to_comparing(const core::Routine& routine, const Trace& trace);

/// One run of the interpreter, to be repeated by case `number` of a driver.
struct DrivenRun {
  std::size_t number = 0;
  const core::Routine* routine = nullptr;
  core::Data data;
  Trace trace;
  std::optional<Mismatch> mismatch;  ///< Set by `compare_compiled`.
};

/// Has a driver make these runs, in its own folder, which must be fresh. Compares every argument
/// and global, to the last bit but for the sign of zero, with what the traced run left in it.
void compare_compiled(const std::filesystem::path& program, std::span<DrivenRun> runs);

}  // namespace pmsc::validate
