#pragma once

// What a run of the direct interpreter saw: the truth to which every form of the model is held.

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/values/data.hpp"

namespace pmsc::validate {

using Coordinates = boost::container::small_vector<std::int64_t, 4>;

inline core::Cell view(const Coordinates& point) { return {point.data(), point.size()}; }

/// An iteration vector or a cell in a `Vectors` table. 0 is the empty vector.
using VectorId = std::uint32_t;

/// Integer vectors that share their prefixes, so that an iteration of a loop costs one entry.
class Vectors {
 public:
  /// `loop` tells loops apart; it is 0 for a subscript.
  VectorId extend(VectorId prefix, std::int64_t last, std::uint16_t loop = 0) {
    entries_.push_back({last, prefix, static_cast<std::uint16_t>(entries_[prefix].size + 1), loop});
    return static_cast<VectorId>(entries_.size() - 1);
  }

  VectorId extend(VectorId prefix, core::Cell rest) {
    for (const auto coordinate : rest) prefix = extend(prefix, coordinate);
    return prefix;
  }

  [[nodiscard]] Coordinates operator[](VectorId id) const {
    Coordinates point(entries_[id].size);
    for (; id != 0; id = entries_[id].prefix) point[entries_[id].size - 1] = entries_[id].last;
    return point;
  }

  /// Are the two in different iterations of one execution of a loop?
  [[nodiscard]] bool in_two_iterations(VectorId a, VectorId b) const {
    while (entries_[a].size > entries_[b].size) a = entries_[a].prefix;
    while (entries_[b].size > entries_[a].size) b = entries_[b].prefix;
    while (entries_[a].prefix != entries_[b].prefix) {
      a = entries_[a].prefix;
      b = entries_[b].prefix;
    }
    return a != b && entries_[a].loop != 0 && entries_[a].loop == entries_[b].loop;
  }

 private:
  struct Entry {
    std::int64_t last = 0;
    VectorId prefix = 0;
    std::uint16_t size = 0;
    std::uint16_t loop = 0;
  };
  std::vector<Entry> entries_{Entry{}};
};

enum class SourceKind : std::uint8_t { write, input, undefined, none };

/// Who made a value: an instance of the write S`id`, or a cell of the variable `id` on entry.
struct Source {
  SourceKind kind = SourceKind::write;
  int id = 0;
  VectorId at = 0;
};

struct Provenance {
  Source source;
  /// The source, followed back through plain copies: assignments of a bare variable or element.
  Source origin;
};

/// One instance of the read R`read`.
struct Reading {
  int read = 0;
  VectorId at = 0;
  Provenance seen;
};

/// One evaluation of a test of an IF or a WHILE.
struct Decision {
  const core::Expr* test = nullptr;
  VectorId at = 0;
  bool outcome = false;
  std::int64_t gap = 0;  ///< Of a comparison of integers: the left side minus the right.
};

inline bool compares_integers(const core::Operation& operation) {
  return operation.op >= core::Op::less && operation.op <= core::Op::not_equal &&
         operation.operands[0].type.category == core::Category::integer;
}

/// A cell of an output variable on return.
struct FinalCell {
  core::VariableId variable = 0;
  Coordinates cell;
  core::Value value;
  Provenance seen;
  bool defined = true;  ///< In real arithmetic: it is still allocated, and has been given a value.
};

/// A call did what its summary denies. That is a bug in pmsc's front end.
struct Breach : std::logic_error {
  Breach(const std::string& callee, core::Position where, const std::string& did,
         const std::string& summary);
  std::string callee;
  core::Diagnostic place;
  std::string did;      ///< "writes a(2)"
  std::string summary;  ///< "does not"
};

/// How close the footprints came to what some calls wrote. Only calls that may write are counted.
struct FootprintTally {
  std::uint64_t calls = 0;
  std::uint64_t exact = 0;  ///< They wrote each cell that they may write.
  std::uint64_t idle = 0;   ///< They wrote nothing.
  std::uint64_t idle_exact = 0;

  FootprintTally& operator+=(const FootprintTally& more) {
    calls += more.calls;
    exact += more.exact;
    idle += more.idle;
    idle_exact += more.idle_exact;
    return *this;
  }
};

/// What a run in real arithmetic met on its way, in the root or in a callee.
struct Conduct {
  bool read_undefined = false;
  bool stopped = false;  ///< It came to a STOP.
  /// It did arithmetic that need not be a compiler's: MAX of a NaN, say, or in a wide kind.
  bool left_to_compiler = false;
  /// The data gave a `character(n)` argument a text whose length is not `n`.
  bool misfit_text = false;
  bool used_files = false;   ///< It did I/O other than PRINT and WRITE.
  std::string stood_in_for;  ///< The first callee that could not be run, if any.
  std::set<int> sites;       ///< Of the calls from the root whose callee ran, and passed the audit.
  std::map<std::string, FootprintTally> footprints;  ///< Of those calls, by callee.
};

struct Trace {
  Vectors vectors;
  std::vector<Reading> readings;  ///< In the order of execution.
  std::vector<Decision> decisions;
  std::uint64_t steps = 0;  ///< Those of callees too.
  /// Why the run did not reach its end. The trace then holds the statements before that, and
  /// neither `finals` nor `outputs`.
  std::optional<core::Diagnostic> fault;
  std::vector<FinalCell> finals;  ///< Those that the run touched.
  core::Outputs outputs;
  std::shared_ptr<const core::CallRecord> calls;  ///< Kept with `outputs`.
  std::optional<Breach> breach;                   ///< It is also the `fault`.
  Conduct conduct;
};

}  // namespace pmsc::validate
