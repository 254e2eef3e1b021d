#pragma once

#include <cstdint>

#include "validate/generate/features.hpp"
#include "validate/generate/term.hpp"

namespace pmsc::validate {

/// A random program.
Sketch grow(const GeneratorOptions& options, std::uint64_t seed);

}  // namespace pmsc::validate
