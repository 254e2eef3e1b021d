#pragma once

#include <array>
#include <boost/container_hash/hash.hpp>
#include <cstdint>
#include <deque>
#include <memory_resource>
#include <unordered_map>
#include <vector>

#include "validate/direct/trace.hpp"

namespace pmsc::validate {

/// The contents of one cell.
struct Slot {
  core::Value value;
  Provenance seen;
  std::uint32_t sweeps_applied = 0;
};

/// A call that may have written any cell of an array.
struct Sweep {
  int site = 0;
  int argument = 0;
  Coordinates iteration;
  Source instance;  ///< Without the cell.
};

/// The variables of one run. A cell comes into being when it is first touched, and learns only
/// then what the calls since have done to it, so arrays need no bounds.
class Memory {
 public:
  /// With no `vectors`, sources are not kept.
  Memory(const core::Routine& routine, const core::Data& data, Vectors* vectors);

  const Slot& load(core::VariableId variable, const Coordinates& cell, core::Position where);
  void store(core::VariableId variable, const Coordinates& cell, core::Position where,
             core::Value value, const Provenance& seen);
  void sweep(core::VariableId variable, Sweep call);

  /// The cells at which to watch a read of the whole array. `passed` may be empty.
  [[nodiscard]] std::vector<Coordinates> sample(core::VariableId variable,
                                                const Coordinates& passed) const;

  core::Outputs outputs();
  std::vector<FinalCell> finals();

 private:
  struct CellHash {
    std::size_t operator()(const Coordinates& cell) const {
      return boost::hash_range(cell.begin(), cell.end());
    }
  };

  struct Store {
    explicit Store(std::pmr::memory_resource* arena) : sparse(arena) {}

    const core::Array* shape = nullptr;  ///< Of an array that has bounds.
    Slot* scalar = nullptr;
    std::vector<Slot*> dense;
    std::pmr::unordered_map<Coordinates, Slot*, CellHash> sparse;
    std::vector<Sweep> sweeps;
    std::array<Coordinates, 2> last_written;
  };

  Slot*& locate(core::VariableId variable, const Coordinates& cell, core::Position where);
  Slot entry_slot(core::VariableId variable, const Coordinates& cell);
  void apply_sweeps(core::VariableId variable, const Coordinates& cell, Slot& slot);
  std::vector<Coordinates> touched(core::VariableId variable);
  VectorId extend(VectorId prefix, const Coordinates& cell);

  const core::Routine& routine_;
  const core::Data& data_;
  Vectors* vectors_;
  /// No cell is freed before the run ends, and the search for inputs makes very many short runs.
  std::pmr::monotonic_buffer_resource arena_;
  std::vector<Store> stores_;
  std::pmr::deque<Slot> slots_{&arena_};
};

}  // namespace pmsc::validate
