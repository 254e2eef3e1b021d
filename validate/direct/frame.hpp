#pragma once

// The storage of a run. A variable is a `Binding`: a shape laid over cells, which it need not own.
// With `real a(4,3)`, the call `f(a(2,2))` binds the dummy `x(2,*)` to the last 7 of a's 12 cells,
// so that `x(1,2)` is `a(4,2)`. That is Fortran's sequence association.

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <boost/container_hash/hash.hpp>
#include <cstdint>
#include <forward_list>
#include <map>
#include <memory_resource>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "validate/direct/trace.hpp"

namespace pmsc::validate {

/// The contents of one cell.
struct Slot {
  /// Values of `variable` for the cells that are not the root's, the routine that the run began in.
  static constexpr core::VariableId of_callee = -1;
  static constexpr core::VariableId lasting = -2;  ///< Saved or global, and hidden from the root.
  enum class State : std::uint8_t {
    defined,
    undefined,
    not_given,  ///< An input that only a callee mentions, so that the data cannot give it.
  };

  core::Value value;
  core::VariableId variable = of_callee;
  State state = State::undefined;

  // Only in the root's cells.
  bool is_seen = false;  ///< The root has used it, and `seen` is set.
  Provenance seen;
  std::uint32_t sweeps_applied = 0;
  std::uint32_t touch = 0;            ///< For the `CallAudit`.
  const Coordinates* cell = nullptr;  ///< In an `Unbounded`.
};

/// An array without bounds, whose cells come into being as copies of `blank`. All arrays are such
/// in hashed arithmetic, and allocatable and hidden ones always.
struct Unbounded {
  struct Hash {
    std::size_t operator()(const Coordinates& cell) const {
      return boost::hash_range(cell.begin(), cell.end());
    }
  };
  Slot blank;
  std::pmr::unordered_map<Coordinates, Slot, Hash> slots;
};

/// Cells in storage order: adjacent from `first` on, or scattered and listed in `table`.
struct Cells {
  Slot* first = nullptr;
  Slot* const* table = nullptr;
  std::int64_t count = 0;

  Slot& operator[](std::int64_t offset) const {
    return table != nullptr ? *table[offset] : first[offset];
  }
  /// Those from `offset` on; none if it is outside.
  [[nodiscard]] Cells from(std::int64_t offset) const;
};

struct Bounds {
  std::int64_t lower = 1;
  std::int64_t extent = 0;
};
using Extents = boost::container::small_vector<Bounds, 2>;

std::int64_t cells_in(const Extents& shape);

struct Projection;

struct Binding {
  Cells cells;
  Extents shape;                   ///< Empty for a scalar.
  Unbounded* unbounded = nullptr;  ///< If set, there are no `cells` and no `shape`.
  /// Of a character variable that is a part of its cell: from `start`, counted from 0.
  struct Part {
    int start = 0;
    int length = -1;  ///< Negative if it is the whole cell.
  } part;
  /// Which argument of the root's current call the cells came through; -1 if they came by name.
  int argument = -1;
  bool absent = false;     ///< An optional dummy that was not given.
  bool mistyped = false;   ///< The cells have another type, so they cannot be used.
  bool read_only = false;  ///< It is INTENT(IN), here or in a caller.
  bool cleared = false;    ///< It is INTENT(OUT), here or in a caller: the old values do not count.
  bool omitted = false;    ///< It is `absent` since the summary says that the callee never uses it.
  const Projection* projection = nullptr;  ///< If set, there are no `cells` and no `shape`.
};

/// A component of a dummy. Given `a(2:3)`, the dummy's `x(1)%b(j)` is the caller's `a%b(2, j)`.
struct Projection {
  Binding whole;                      ///< The caller's variable.
  Extents shape;                      ///< Of the dummy.
  std::vector<Coordinates> elements;  ///< The caller's subscripts for each of its elements.
};

/// The cell of a variable. Throws `core::Error`, at `where`, if it has no such cell.
Slot& locate(const Binding& binding, const core::Variable& variable, const Coordinates& cell,
             core::Position where);

/// The cells from an element on. The element may be out of bounds, as long as nothing uses it.
Cells cells_from(const Binding& binding, const Coordinates& cell);

/// The subscripts of the cell at `offset` in storage order.
Coordinates coordinates_at(const Extents& shape, std::int64_t offset);

/// Owns cells, for as long as it lives.
class CellStore {
 public:
  Cells make(std::int64_t count, const Slot& blank);
  Cells list(std::vector<Slot*> slots);
  Unbounded* make_unbounded(const Slot& blank);
  const Projection* keep(Projection projection) {
    return &projections_.emplace_front(std::move(projection));
  }

  /// How many `make` has made.
  [[nodiscard]] std::int64_t cells() const { return cells_; }

 private:
  /// No cell is freed alone, and the search for inputs makes very many short runs.
  std::pmr::monotonic_buffer_resource arena_;
  std::pmr::forward_list<std::pmr::vector<Slot>> blocks_{&arena_};
  std::pmr::forward_list<Unbounded> unbounded_{&arena_};
  std::forward_list<std::vector<Slot*>> tables_;
  std::forward_list<Projection> projections_;
  std::int64_t cells_ = 0;
};

struct Frame;

/// A procedure as a value. An internal one carries the execution of its host that it belongs to.
struct Closure {
  const core::Routine* routine = nullptr;  ///< Null if it is unknown.
  Frame* host = nullptr;
  bool absent = false;
};

/// One execution of a routine.
struct Frame {
  const core::Routine& routine;
  Frame* host = nullptr;
  std::vector<Binding> variables;   ///< By `VariableId`.
  std::vector<Closure> procedures;  ///< By place in `Routine::dummies`.
  /// By identity: its variables that only its internal procedures mention.
  std::map<std::string, Binding> unmentioned;
  CellStore storage;
};

/// The first descriptor of a variable by which it has no such cell now, or -1.
core::VariableId unallocated_by(const Frame& frame, core::VariableId variable,
                                const Coordinates& cell);

/// Each cell of a variable if `whole`, and else its first.
template <typename Work>
void for_each_slot(const Binding& binding, bool whole, const Work& work) {
  if (binding.projection != nullptr) return for_each_slot(binding.projection->whole, whole, work);
  if (binding.unbounded != nullptr) {
    for (auto& entry : binding.unbounded->slots) work(entry.second);
    return;
  }
  const auto count = whole ? binding.cells.count : std::min<std::int64_t>(binding.cells.count, 1);
  for (std::int64_t offset = 0; offset < count; ++offset) work(binding.cells[offset]);
}

}  // namespace pmsc::validate
