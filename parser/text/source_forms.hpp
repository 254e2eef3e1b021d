#pragma once

#include <span>
#include <vector>

#include "parser/text/lines.hpp"
#include "parser/text/statements.hpp"

namespace pmsc::parser {

std::vector<StatementText> scan_free_form(std::span<const SourceLine> lines);
std::vector<StatementText> scan_fixed_form(std::span<const SourceLine> lines);

/// Does every line keep to the columns of fixed form?
bool could_be_fixed_form(std::span<const SourceLine> lines);

}  // namespace pmsc::parser
