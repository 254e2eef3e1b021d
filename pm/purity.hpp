#pragma once

// A function whose body pmsc has not seen is taken to be pure. If it is not, it may change its
// arguments, and two calls may differ. This says which answers would then be wrong.

#include <compare>
#include <map>
#include <set>
#include <string>

#include "core/routine.hpp"

namespace pmsc::pm {

struct AssumedPure {
  bool are_callees = false;  ///< It is not `name` itself, but the unknown functions that it calls.
  std::string name;
  auto operator<=>(const AssumedPure&) const = default;
};

using FunctionNames = std::set<AssumedPure>;

/// The functions on whose purity the source of a read rests. No set is empty.
struct Purity {
  std::map<int, FunctionNames> reads;  ///< By the n of Rn. The probe has the number 0.
  std::map<core::VariableId, FunctionNames> outputs;
};

}  // namespace pmsc::pm
