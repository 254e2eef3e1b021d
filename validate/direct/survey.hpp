#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/routine.hpp"

namespace pmsc::validate {

struct ReadSite {
  core::Snippet source;
  /// Reads with the same `statement` belong to one statement or test, which makes them in the
  /// order of their `rank`.
  int statement = 0;
  int rank = 0;
  int depth = 0;  ///< How many loops are around it.
  bool whole = false;
};

/// What can be told of a routine without running it.
struct Survey {
  std::vector<ReadSite> reads;         ///< By number; the first is not used.
  std::vector<core::Position> writes;  ///< Likewise.
  std::vector<const core::Expr*> tests;
  std::vector<std::int64_t> constants;  ///< Its integer constants, sorted.
  int sites = 0;                        ///< The greatest number of a call.
  bool needs_callees = false;           ///< A run may need a value that a callee computes.
  int known_calls = 0;  ///< How many of the calls have a callee whose source is known.
  /// By variable: the character constants that it is compared with.
  std::map<core::VariableId, std::vector<core::Value>> texts;
  std::string assumed_function;  ///< The first that is only assumed to be pure, if any.
  /// By variable: it is hidden and only plain copies write it, so reading it is a plain copy too.
  std::vector<bool> carries_copies;
  int loop_depth = 0;
  int test_depth = 0;    ///< Of IFs that read something.
  bool divides = false;  ///< It has an integer division, MOD or MODULO.
};

/// The result points into `routine`.
Survey survey(const core::Routine& routine);

}  // namespace pmsc::validate
