#pragma once

#include <string>
#include <vector>

#include "report/sheet/sheet.hpp"

namespace pmsc::report {

std::string sheet_text(const Sheet& sheet);

/// Indented lines of columns that are two blanks apart.
std::string text_table(const std::vector<std::vector<std::string>>& lines);

}  // namespace pmsc::report
