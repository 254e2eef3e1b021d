#pragma once

#include <string>

#include "report/format/formats.hpp"

namespace pmsc::cli {

/// How the results of several routines are put together. Empty results are left out.
struct Layout {
  std::string open;
  std::string between;
  std::string close;
  bool headings = false;  ///< Name each routine, if there are several.
  /// If set, the results are put together first, and what this makes of them is printed.
  std::string (*convert)(const std::string&) = nullptr;
};

Layout text_layout();
/// `{"format": "…", "key": [ … ]}` around results that are JSON values.
Layout json_layout(const std::string& format, const std::string& key);
/// The layout of a format's `report::Frame`.
Layout layout_of(report::Format format, const std::string& kind);

}  // namespace pmsc::cli
