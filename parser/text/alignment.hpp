#pragma once

#include <string_view>
#include <vector>

#include "parser/vocabulary.hpp"

namespace pmsc::parser {

/// For each character of a line after macro expansion, its column in the original line. What a
/// macro has produced gets the column of the macro's name. The columns never decrease.
std::vector<int> original_columns(std::u32string_view expanded, std::u32string_view original);

}  // namespace pmsc::parser
