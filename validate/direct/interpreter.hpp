#pragma once

// The direct interpreter runs the typed syntax tree. It is the judge of the model, so it shares no
// logic with pm/: only the arithmetic and the data of parser/values.

#include <cstdint>

#include "parser/routine.hpp"
#include "parser/values/data.hpp"
#include "validate/direct/trace.hpp"

namespace pmsc::validate {

/// A step is a statement or an iteration of a loop.
constexpr std::uint64_t step_limit = 200'000'000;

/// Runs a routine. Throws a located `parser::Error` for a fault of the run, such as a subscript out
/// of bounds, or past the limit on steps.
parser::Outputs run_direct(const parser::Routine& routine, const parser::Data& data);

struct Place {
  parser::VariableId variable = 0;
  parser::Cell cell;
  bool whole = false;  ///< A call may write any cell, and none is given.
};

/// Watches a run as it happens.
class Observer {
 public:
  virtual ~Observer() = default;

  /// All that was reported before this call belongs to finished statements and tests.
  virtual void step() {}
  /// Hidden reads and writes are reported too, with the number 0. A read of a whole array is
  /// reported for all its cells in real arithmetic, and for a sample in hashed arithmetic.
  virtual void read(const Reading& /*reading*/, Place /*place*/) {}

  virtual void write(const Source& /*instance*/, Place /*place*/) {}
  virtual void decide(const Decision& /*decision*/) {}
  /// Which of a loop's `count` iterations, from 0, is to run in this turn.
  virtual std::int64_t schedule(const parser::Do& /*loop*/, std::int64_t turn,
                                std::int64_t /*count*/) {
    return turn;
  }
};

/// Like `run_direct`. The ids that the observer gets are those of `vectors`.
parser::Outputs observe(const parser::Routine& routine, const parser::Data& data,
                        Observer& observer, Vectors& vectors);

/// Whether a trace has `finals` and `outputs`, which take a walk over all the cells.
enum class Ending : std::uint8_t { kept, dropped };

/// Runs at most `steps` steps. A fault of the run is not thrown, but noted in the trace.
Trace record(const parser::Routine& routine, const parser::Data& data, std::uint64_t steps,
             Ending ending = Ending::kept);

}  // namespace pmsc::validate
