#pragma once

#include <string>
#include <vector>

#include "query/overview.hpp"
#include "report/format/formats.hpp"

// `pmsc report`: a document with a chapter for each routine, in HTML, Markdown or LaTeX.

namespace pmsc::report {

struct Chapter {
  std::string text;
  std::string warning;  ///< What had to be left out, for standard error; or empty.
};

Frame document_frame(Format format, const std::string& title);

/// The code of a routine, and beside it a panel for each read. All panels are in the page; its
/// script only hides those not chosen, so the page is whole in print and without scripts.
Chapter html_chapter(const core::Routine& routine, const query::Overview& overview);

/// In Markdown or LaTeX.
std::string chapter_of(const core::Routine& routine, std::span<const query::Reply> replies,
                       Format format);

/// A routine's own lines, as the user's file has them.
std::vector<std::string> lines_of(const core::Routine& routine);

}  // namespace pmsc::report
