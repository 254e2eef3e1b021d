#pragma once

#include <string_view>

namespace pmsc::report {

/// page.css and page.js, which the build embeds through assets.cpp.in.
std::string_view page_style();
std::string_view page_script();

}  // namespace pmsc::report
