#pragma once

#include <span>
#include <string>
#include <vector>

#include "pm/use/routes.hpp"

namespace pmsc::report {

/// Names for the locals of a route, after the receiver's indices that they are, and different from
/// the parameters and `indices`.
std::vector<std::string> local_names(const pm::UseGraph& uses, const pm::Route& route,
                                     std::span<const std::string> indices);

}  // namespace pmsc::report
