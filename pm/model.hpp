#pragma once

#include <memory>

#include "core/routine.hpp"
#include "pm/program.hpp"

namespace pmsc::pm {

/// Lowers a routine and makes its graph ready to be asked: every node has its place and domain,
/// and `source_of` resolves ports on demand. Only `Graph::footprints` refers to `routine`.
std::unique_ptr<Program> build_model(const core::Routine& routine, const Options& options = {});

}  // namespace pmsc::pm
