#pragma once

#include <string>

namespace pmsc::pm {

/// A relation that holds all that `start`, then any number of `steps`, then `ends` relate, and may
/// hold more. All four are union maps in isl's notation.
std::string reachable(const std::string& start, const std::string& steps, const std::string& ends);

}  // namespace pmsc::pm
