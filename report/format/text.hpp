#pragma once

#include <string>
#include <vector>

#include "report/sheet/sheet.hpp"

namespace pmsc::report {

std::string sheet_text(const Sheet& sheet);

/// Lines of columns that are two blanks apart, each line after `indent`.
std::string text_table(const std::vector<std::vector<std::string>>& lines,
                       const std::string& indent);

}  // namespace pmsc::report
