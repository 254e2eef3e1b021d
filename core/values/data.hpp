#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/routine.hpp"
#include "core/values/settings.hpp"

namespace pmsc::core {

using Cell = std::span<const std::int64_t>;

/// The contents of a variable, in storage order. A scalar has no dimensions and one value.
struct Array {
  std::vector<std::int64_t> lower;
  std::vector<std::int64_t> extent;
  std::vector<Value> values;
};

/// The subscripts of the cell at `offset` in storage order.
std::vector<std::int64_t> cell_at(const Array& array, std::size_t offset);

class CallRecord;
class Footprints;

/// Everything that one run of a routine takes from outside. Every engine asks here, so that they
/// all see the same run.
struct Data {
  Arithmetic arithmetic = Arithmetic::real;
  /// By `VariableId`. In real arithmetic every variable has its shape here, unless it has no
  /// declared bounds and no data, and those that come from outside have values. In hashed
  /// arithmetic arrays have no bounds, and only integer and logical scalars have values, and the
  /// character scalars that are set.
  std::vector<Array> variables;
  /// Hashed arithmetic: seeds for the cells of each variable, and for each call site.
  std::vector<std::uint64_t> variable_seeds;
  std::vector<std::uint64_t> site_seeds;
  std::uint64_t seed = 0;
  /// What the calls did when the interpreter ran them; null if it has not. In hashed arithmetic it
  /// has only the results that `footprints` kept from being a plain hash.
  std::shared_ptr<const CallRecord> calls;
  /// Those of the model with which the run is compared, if any. The model must outlive the data.
  const Footprints* footprints = nullptr;
  /// Real arithmetic: the interpreter makes up what a callee does that it cannot run.
  bool stand_ins = false;
};

/// Reads `--data`. Throws `Error`, naming `path`, for a missing, unknown, short or mistyped entry.
Data data_from_json(const std::string& path, const std::string& bytes,
                    std::span<const Variable> variables, const Settings& settings);

/// Random data. Parameters that `settings` leaves open get small values.
Data random_data(std::span<const Variable> variables, const Settings& settings, std::uint64_t seed,
                 Arithmetic arithmetic);

/// What a cell holds before any write. For an undefined cell that is a fixed value of its type.
/// In real arithmetic, throws `Error` if the cell is out of bounds.
Value entry_value(const Data& data, std::span<const Variable> variables, VariableId variable,
                  Cell cell);

/// One execution of a call: its site and the iteration vector.
struct CallInstance {
  int site = 0;
  Cell iteration;
};

// Only the interpreter runs callees. These three give the other engines what a call does: from
// hashes, or in real arithmetic from `calls`. They throw `Error` if that is null.

/// The result of a repeatable function that has no `whole` argument.
Value function_value(const Data& data, const std::string& name, Type type,
                     std::span<const Value> arguments);
/// Does the call write this cell of its `argument`-th argument (from 0)? Unless the argument is
/// `whole`, the cell is empty.
bool call_writes(const Data& data, CallInstance call, int argument, Cell cell);
/// What it writes there. Argument -1 is the result of any other function.
Value call_value(const Data& data, CallInstance call, int argument, Cell cell, Type type);

/// The final contents of the variables that are outputs, by name, in the order of the variables.
/// In hashed arithmetic only scalars are given.
using Outputs = std::vector<std::pair<std::string, Array>>;

}  // namespace pmsc::core
