#pragma once

#include <cstdint>

#include "validate/generate/features.hpp"
#include "validate/generate/term.hpp"

namespace pmsc::validate {

/// A random program. Users replay programs by their seeds, so the order of the throws matters:
/// never throw twice among the arguments of one call, whose order the compiler chooses.
Sketch grow(const GeneratorOptions& options, std::uint64_t seed);

}  // namespace pmsc::validate
