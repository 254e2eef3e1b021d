#pragma once

#include <span>
#include <string>

#include "query/reply.hpp"
#include "report/sheet/sheet.hpp"

namespace pmsc::report {

enum class Format : std::uint8_t { text, json, markdown, latex, dot, svg, isl, html };

/// `name` is one of the enumerators.
Format format_named(const std::string& name);

/// What goes around and between the results of one format, to make a whole file of them. Empty
/// results are left out.
struct Frame {
  std::string open;
  std::string between;
  std::string close;
  bool headings = false;  ///< Name each routine, if there are several.
  /// If set, the results are put together first, and what this makes of them is printed.
  std::string (*convert)(const std::string&) = nullptr;
};

/// `kind` names the JSON format, as `source` does `pmsc-source/1`. `list` is its key for the
/// results. For SVG this frames DOT, which `convert` then lays out.
Frame frame_of(Format format, const std::string& kind, const char* list = "results");

/// In text, Markdown or LaTeX.
std::string show(const Sheet& sheet, Format format);

/// In any format but HTML, without the frame's opening and closing. For isl, the replies must have
/// their `relation`.
std::string show(std::span<const query::Reply> replies, Format format);

}  // namespace pmsc::report
