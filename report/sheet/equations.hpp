#pragma once

#include <string>

#include "pm/graph.hpp"
#include "report/sheet/sheet.hpp"

namespace pmsc::report {

/// `R2`; for a read that the user did not write, such as the first of S3, `S3.1`.
std::string port_name(const pm::Graph& graph, pm::PortId port);

/// Does the node have an equation? Inputs do not, nor do nodes that only read.
bool has_equation(const pm::Node& node);

/// The system of recurrence equations of a completed graph.
Sheet equation_sheet(pm::Graph& graph);

}  // namespace pmsc::report
