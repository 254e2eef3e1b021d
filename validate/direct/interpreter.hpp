#pragma once

// The direct interpreter runs the typed syntax tree. It is the judge of the model, so it shares no
// logic with pm/: only the arithmetic and the data of core/values. In real arithmetic it also runs
// the callees, and so judges their summaries.

#include <cstdint>

#include "core/routine.hpp"
#include "core/values/data.hpp"
#include "validate/direct/trace.hpp"

namespace pmsc::validate {

/// A step is a statement or an iteration of a loop.
constexpr std::uint64_t step_limit = 200'000'000;

/// Runs a routine. Throws a located `core::Error` for a fault of the run, such as a subscript out
/// of bounds, or past the limit on steps; and `Breach` if a call does what its summary denies.
core::Outputs run_direct(const core::Routine& routine, const core::Data& data);

/// The data with the record of their run's calls, which the other engines need. A fault of
/// the run is kept in the record, and is thrown only if an engine asks about a call after it.
core::Data with_calls(const core::Routine& routine, core::Data data);

struct CellRef {
  core::VariableId variable = 0;
  core::Cell cell;
  bool whole = false;  ///< In hashed arithmetic: a call may write any cell, and none is given.
};

/// Watches a run as it happens.
class Observer {
 public:
  virtual ~Observer() = default;

  /// All that was reported before this call belongs to finished statements and tests.
  virtual void step() {}
  /// Hidden reads and writes are reported too, with the number 0. A read of a whole array is
  /// reported for the cells that the callee read, or in hashed arithmetic for a sample.
  virtual void read(const Reading& /*reading*/, CellRef /*place*/) {}

  virtual void write(const Source& /*instance*/, CellRef /*place*/) {}
  virtual void decide(const Decision& /*decision*/) {}
  /// Which of a loop's `count` iterations, from 0, is to run in this turn.
  virtual std::int64_t schedule(const core::Do& /*loop*/, std::int64_t turn,
                                std::int64_t /*count*/) {
    return turn;
  }
};

/// Like `run_direct`. The ids that the observer gets are those of `vectors`.
core::Outputs observe(const core::Routine& routine, const core::Data& data, Observer& observer,
                      Vectors& vectors);

/// Whether a trace has `finals` and `outputs`, which take a walk over all the cells.
enum class Ending : std::uint8_t { kept, dropped };

/// Runs at most `steps` steps. A fault of the run is not thrown, but noted in the trace.
Trace record(const core::Routine& routine, const core::Data& data, std::uint64_t steps,
             Ending ending = Ending::kept);

}  // namespace pmsc::validate
