#pragma once

#include <span>
#include <string>

#include "query/reach.hpp"
#include "report/sheet/sheet.hpp"

namespace pmsc::report {

/// Says once when the sheet's instance runs, so that no case has to. The range of its `vars` goes
/// in the heading, and the tests and checks of arguments in `reached`. It must be able to run.
void add_reach(pm::Graph& graph, const query::Reach& reach, std::span<const std::string> vars,
               Sheet& sheet);

}  // namespace pmsc::report
