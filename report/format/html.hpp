#pragma once

#include <string>
#include <string_view>

#include "report/sheet/sheet.hpp"

namespace pmsc::report {

/// Safe as an element's text and as a quoted attribute, in HTML and in SVG.
std::string html_text(std::string_view text);
std::string html(const Phrase& phrase);

/// The definitions, the legend and the notes; the heading is left to the page.
std::string sheet_html(const Sheet& sheet);

}  // namespace pmsc::report
