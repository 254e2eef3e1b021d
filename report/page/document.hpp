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

/// `sample` chooses the runs that an HTML page plots.
Chapter chapter_of(const query::Subject& subject, const pm::Options& options,
                   const query::Sample& sample, Format format);

/// A routine's own lines, as the user's file has them.
std::vector<std::string> lines_of(const core::Routine& routine);

}  // namespace pmsc::report
