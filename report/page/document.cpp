#include "report/page/document.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "report/format/html.hpp"
#include "report/format/latex.hpp"
#include "report/format/markdown.hpp"
#include "report/notation/latex.hpp"
#include "report/page/assets.hpp"

namespace pmsc::report {

Frame document_frame(Format format, const std::string& title) {
  const Phrase heading = words("Source functions of ") + code(title);
  if (format == Format::markdown) return {"# " + markdown(heading) + "\n\n", "\n", ""};
  if (format == Format::latex) {
    return {
        "\\documentclass{article}\n\\usepackage{amsmath}\n\\begin{document}\n"
        "{\\raggedright\\noindent\\Large " +
            latex(heading) + "\\par}\n\n",
        "\n", "\n\\end{document}\n"};
  }
  return {fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{}</title>
<style>
{}</style>
</head>
<body>
<header>
<h1>{}</h1>
<p class="hint">Choose a read to see which write it sees.
<kbd>←</kbd> and <kbd>→</kbd> step through the reads.</p>
</header>
<main>
)",
                      html_text(plain(heading)), page_style(), html(heading)),
          "", fmt::format("</main>\n<script>\n{}</script>\n</body>\n</html>\n", page_script())};
}

std::string chapter_of(const core::Routine& routine, std::span<const query::Reply> replies,
                       Format format) {
  std::vector<std::string> lines = lines_of(routine);
  int number = routine.position.line;
  if (format == Format::latex) {
    return fmt::format("\\section*{{\\raggedright {}}}\n{}\n{}", latex_code(routine.name),
                       latex_listing(lines, number), show(replies, format));
  }
  for (std::string& line : lines) line = fmt::format("{:>4}  {}", number++, line);
  return fmt::format("## {}\n\n{}\n{}", markdown(code(routine.name)),
                     markdown_block(lines, "fortran"), show(replies, format));
}

std::vector<std::string> lines_of(const core::Routine& routine) {
  const std::vector<std::string>& all = routine.position.file->lines;
  const int last = std::min(routine.end_line, static_cast<int>(all.size()));
  std::vector<std::string> lines;
  for (int line = routine.position.line; line <= last; ++line) {
    lines.push_back(all[static_cast<std::size_t>(line) - 1]);
  }
  return lines;
}

}  // namespace pmsc::report
