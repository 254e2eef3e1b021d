#pragma once

#include <string>

#include "pm/graph.hpp"
#include "report/sheet/sheet.hpp"

namespace pmsc::report {

/// Empty if it is in no file.
inline std::string path_of(core::Position at) { return at.file == nullptr ? "" : at.file->path; }

/// `max.f90:7`.
std::string file_and_line(core::Position position);
/// The same, but only the line if it is in the routine's own file.
std::string line_in(const pm::Graph& graph, core::Position position);

/// `, in dscal from dlarfg.f:180 in dlarfg from dgeqr2.f:170`; empty outside an inlined callee.
Phrase call_path(core::Position position);

/// `head(i, j)`.
Phrase with_names(Phrase head, std::span<const std::string> vars);

/// `S2(i)`, `line 8` and `r = x(i)`.
Entry entry_of(pm::Graph& graph, pm::NodeId node);

/// Explains every id of a sheet, and adds the notes that its notation calls for: on rounding, on
/// the values of arguments on entry, and on `--set` and `--assume`.
void add_legend(pm::Graph& graph, Sheet& sheet);

}  // namespace pmsc::report
