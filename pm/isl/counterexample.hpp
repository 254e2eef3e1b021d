#pragma once

#include <optional>
#include <vector>

#include "pm/tree/operations.hpp"

namespace pmsc::pm {

/// "Wherever all of `given` hold, some values of `chosen` make all of one of `then` hold", for
/// affine Boolean trees. With no `then`, it says that `given` never hold.
struct Claim {
  std::vector<Tree> given;
  std::vector<std::vector<Tree>> then;
  std::vector<Var> chosen;
};

/// Small values of the claim's other atoms at which it is false. None if it is true for all
/// integers. Only isl decides: none of our own reasoning takes part.
std::optional<Substitution> counterexample(Forest& forest, const Claim& claim);

/// Do the affine Boolean trees `wanted` all hold where those `given` do? False, too, if that has
/// too many cases to tell.
bool is_implied(Forest& forest, const std::vector<Tree>& given, const std::vector<Tree>& wanted);

}  // namespace pmsc::pm
