#pragma once

#include <span>
#include <string>

#include "report/sheet/sheet.hpp"

namespace pmsc::report {

/// What goes around sheets, so that the file compiles by itself and can also be `\input`.
extern const char* const latex_opening;
extern const char* const latex_closing;

/// It needs amsmath, and fits the line of the `article` class.
std::string sheet_latex(const Sheet& sheet);

/// Lines in typewriter type, numbered from `first` unless that is 0.
std::string latex_listing(std::span<const std::string> lines, int first);

}  // namespace pmsc::report
