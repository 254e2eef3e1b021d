#pragma once

#include <string>
#include <string_view>

namespace pmsc::report {

/// Any text as a quoted DOT string that Graphviz shows as it is. A line feed starts a new line.
std::string dot_string(std::string_view text);

/// The opening of a `digraph`, with the fonts and colours that all our pictures share.
std::string dot_preamble(std::string_view name);

/// Lays a graph out with Graphviz. Without it, the `Error` says what to install.
std::string dot_to_svg(const std::string& dot);

}  // namespace pmsc::report
