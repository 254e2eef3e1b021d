#pragma once

#include <span>
#include <string>

#include "core/diagnostic.hpp"

namespace pmsc::report {

/// The end of a summary: what the files needed and did not have. Empty if there was nothing.
std::string missing_table(std::span<const core::Missing> missing);

}  // namespace pmsc::report
