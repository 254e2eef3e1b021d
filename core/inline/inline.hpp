#pragma once

// Replaces calls by their callees' statements. The result is an ordinary routine, so nothing after
// this knows of inlining, except that a position may tell the path of calls that leads to it.
//
// A dummy becomes the caller's own cells, or the caller's expression if that cannot change during
// the call. A local of the callee becomes a new local, such as `dger_temp`. A global that only the
// callee mentions becomes a global of the result. A call that cannot be replaced exactly stays.

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "core/routine.hpp"

namespace pmsc::core {

/// The limits on what is inlined into one routine.
constexpr int most_inlined_statements = 2'000;
constexpr int deepest_inlined_call = 16;

struct Inlining {
  /// The callees to inline. If there are none, it is all but those that take only scalars and write
  /// nothing: the model loses nothing by such a call.
  std::set<std::string> names;
};

/// A call that was to be inlined, but stays.
struct KeptCall {
  std::string callee;
  std::string reason;  ///< A clause, such as "it is recursive".
  auto operator<=>(const KeptCall&) const = default;
};

struct Inlined {
  /// Its variables begin with those of the original. Its reads and writes are numbered anew.
  Routine routine;
  int calls = 0;  ///< How many were replaced. With none, `routine` is the original.
  std::set<KeptCall> kept;
  std::set<std::string> callees;  ///< All that were met, whether or not they were wanted.
};

Inlined inline_calls(const Routine& routine, const Inlining& wanted);

/// The inlined calls that lead to a position, outermost first. Each has its `callee` and `call`.
std::vector<const SourceFile*> calls_to(Position position);

/// The line and column of each of those calls, then its own. These sort in the order of the text.
std::vector<std::pair<int, int>> path_in_text(Position position);

/// The place in the routine's own text: that of the outermost call, or else the position itself.
Position outermost_place(Position position);

}  // namespace pmsc::core
