#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/values/footprints.hpp"
#include "validate/direct/frame.hpp"

namespace pmsc::validate {

using ClaimedFootprint = std::shared_ptr<const core::CallFootprint>;  ///< Null if there is none.

/// Hashed arithmetic: does the call write this cell? The hash decides only where it may.
bool writes_hashed(const core::Data& data, core::CallInstance call, int argument, core::Cell cell,
                   const ClaimedFootprint& claimed);

/// Hashed arithmetic: a call that may have written many cells of an array.
struct Sweep {
  int site = 0;
  int argument = 0;
  Coordinates iteration;
  Source instance;  ///< Without the cell.
  ClaimedFootprint claimed;
};

/// The variables of the root, the routine that a run begins in. Unlike a callee's, they remember
/// who wrote each cell. In hashed arithmetic a cell learns only when it is read what the calls
/// since have done to it, so arrays need no bounds.
class Memory {
 public:
  /// Gives `root` its variables. With no `vectors`, sources are not kept.
  Memory(Frame& root, const core::Data& data, Vectors* vectors);

  /// Brings the value and the source in a slot up to date. `cell` is its subscripts.
  const Slot& see(Slot& slot, const Coordinates& cell);
  void note_write(Slot& slot, const Coordinates& cell, const Provenance& seen);
  void sweep(core::VariableId variable, Sweep call);
  /// The variable is made anew, so no earlier call has written it.
  void forget_calls(core::VariableId variable);

  [[nodiscard]] Coordinates cell_of(const Slot& slot) const;

  /// Hashed arithmetic: the cells at which to watch a read of the whole array. `passed` may be
  /// empty.
  [[nodiscard]] std::vector<Coordinates> sample(core::VariableId variable,
                                                const Coordinates& passed) const;

  [[nodiscard]] core::Outputs outputs();
  std::vector<FinalCell> finals();

 private:
  struct History {
    std::vector<Sweep> sweeps;
    std::array<Coordinates, 2> last_written;
  };

  void lay_out(core::VariableId id, Cells scalars);
  void apply_sweeps(Slot& slot, const Coordinates& cell);
  VectorId extend(VectorId prefix, const Coordinates& cell);

  Frame& root_;
  const core::Data& data_;
  Vectors* vectors_;
  std::vector<History> histories_;  ///< By variable, in hashed arithmetic.
};

}  // namespace pmsc::validate
