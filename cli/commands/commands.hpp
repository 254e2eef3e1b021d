#pragma once

#include <vector>

#include "cli/command.hpp"

namespace pmsc::cli {

/// All of them, in the order of the help.
const std::vector<Command>& commands();

// Each is defined in the file of its name.
Command list_command();
Command source_command();
Command uses_command();
Command graph_command();
Command sre_command();
Command run_command();
Command trace_command();
Command verify_command();
Command check_command();
Command fuzz_command();
Command report_command();
Command lint_command();
Command manual_command();

}  // namespace pmsc::cli
