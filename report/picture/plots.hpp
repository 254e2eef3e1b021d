#pragma once

#include <string>
#include <vector>

#include "query/sample_run.hpp"
#include "sre/dataflow/engine.hpp"

namespace pmsc::report {

/// The iteration space of a read that is in a loop, as SVG, with an arrow from each source to the
/// instance that sees it. With one loop, each source has a lane. With more, the two innermost make
/// a grid, and there is one grid for each iteration of the rest.
std::string iteration_plot(const std::string& read, const std::vector<std::string>& vars,
                           const std::vector<query::Sighting>& sightings);

/// The firings in each parallel step, as SVG.
std::string profile_plot(const sre::Profile& profile);

}  // namespace pmsc::report
