#pragma once

// What a callee does to its arguments, in its own terms. It is worked out once, from the callee's
// lowering and the summaries of its own callees, and serves every call. For
//
//   subroutine dscal(n, da, dx, incx)
//
// it has one shape, which may be written, must be written and may be read: the offsets `incx*v` for
// `0 <= v < n`, under the guard `incx >= 1 and not (da == 1)`.

#include <array>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "core/values/footprints.hpp"
#include "pm/calls/shapes.hpp"
#include "pm/lower/invariants.hpp"

namespace pmsc::pm::calls {

using core::Access;
constexpr std::array all_accesses{Access::may_write, Access::must_write, Access::may_read};

inline Side side_of(Access access) {
  return access == Access::must_write ? Side::inner : Side::outer;
}

/// One thing for each kind of access.
template <typename T>
struct ByAccess {
  std::array<T, all_accesses.size()> all{};
  T& operator[](Access access) { return all.at(static_cast<std::size_t>(access)); }
  const T& operator[](Access access) const { return all.at(static_cast<std::size_t>(access)); }
};

struct Uses {
  ByAccess<Shapes> shapes;  ///< A cell that is surely written before it is read is not read.
  std::vector<Var> atoms;   ///< The parameters and invariants that they have.
};

/// Stands in `Summary::uses` for the result of a function, whose possible values are the "cells"
/// that it may write.
constexpr core::VariableId result_values = -1;

struct Summary {
  std::string trouble;  ///< Why nothing is known, as in "it is recursive"; or empty.
  Forest forest;
  lowering::Invariants invariants;
  std::map<core::VariableId, Uses> uses;  ///< Nothing is known of a variable that it lacks.
};

/// It lives as long as the callee. Threads may ask at once, and all get the same.
const Summary& summary_of(const core::Routine& callee, const core::Linker& linker);

/// Fills in a summary. `summary_of` calls it.
void summarise(const core::Routine& callee, const core::Linker& linker, Summary& summary);

/// The value of a parameter, an invariant or a coordinate in another forest.
using Carrier = std::function<Linear(Var)>;

/// These copy from any forest into `forest`.
Linear carried(Forest& forest, const Linear& expression, const Carrier& carry);
Literal carried(Forest& forest, Literal literal, const Carrier& carry);
Tree carried(Forest& forest, Tree boolean, const Carrier& carry);

}  // namespace pmsc::pm::calls
