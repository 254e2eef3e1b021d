#pragma once

#include <string>
#include <vector>

#include "query/reply.hpp"
#include "report/format/formats.hpp"

// `pmsc report`: a document with a chapter for each routine, in HTML, Markdown or LaTeX.

namespace pmsc::report {

struct Chapter {
  std::string text;
  std::string warning;  ///< What had to be left out, for standard error; or empty.
};

Frame document_frame(Format format, const std::string& title);

/// In Markdown or LaTeX. For HTML there is `html_chapter`.
std::string chapter_of(const core::Routine& routine, std::span<const query::Reply> replies,
                       Format format);

/// A routine's own lines, as the user's file has them.
std::vector<std::string> lines_of(const core::Routine& routine);

}  // namespace pmsc::report
