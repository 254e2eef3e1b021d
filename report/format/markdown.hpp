#pragma once

#include <span>
#include <string>

#include "report/sheet/sheet.hpp"

// GitHub's Markdown. Mathematics is set as code, which every renderer shows alike.

namespace pmsc::report {

std::string markdown(const Phrase& phrase);
std::string sheet_markdown(const Sheet& sheet);

/// A fenced block that no line can close early.
std::string markdown_block(std::span<const std::string> lines, const std::string& language);

}  // namespace pmsc::report
