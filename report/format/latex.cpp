#include "report/format/latex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "report/notation/latex.hpp"

namespace pmsc::report {
namespace {

/// About what part of the line a phrase takes, never too little.
double line_share(const Phrase& phrase) {
  constexpr double characters_in_line = 68;
  return static_cast<double>(plain(phrase).size()) / characters_in_line;
}

/// A condition, which wraps if it needs more than `room`.
std::string boxed(const Phrase& phrase, double room) {
  if (line_share(phrase) <= room) return "\\text{" + latex(phrase) + "}";
  return fmt::format("\\parbox[t]{{{:.2f}\\linewidth}}{{\\raggedright {}\\strut}}", room,
                     latex(phrase));
}

std::string quads(int count) {
  std::string text;
  for (int n = 0; n < count; ++n) text += "\\quad ";
  return text;
}

/// A paragraph that wraps, and hangs.
std::string hanging(const std::string& text, int depth) {
  return fmt::format("{{\\raggedright\\leftskip={}em\\hangindent=2em\\noindent {}\\par}}\n",
                     1 + depth, text);
}

/// A display cannot break across lines or pages. These paragraphs can.
std::string as_paragraphs(const Phrase& head, const Definition& definition) {
  const Phrase domain = definition.domain.empty() ? Phrase() : words(", for ") + definition.domain;
  if (is_formula(definition)) {
    return hanging(latex(head + symbol(" = ") + definition.rows.front().result + domain), 0);
  }
  std::string text = hanging(latex(head + domain + words(" is:")), 0);
  for (const Row& row : definition.rows) {
    text +=
        hanging(latex(row.result) + (row.result.empty() ? "" : "\\quad ") + latex(row.condition),
                row.depth + 1);
  }
  return text;
}

std::string definition_latex(const Definition& definition) {
  constexpr double braces_and_gaps = 0.14;
  constexpr double quad = 0.03;
  constexpr double least_room = 0.3;
  constexpr double most_lines = 30;
  const Phrase head =
      definition.head.empty() ? Phrase{{Token::Kind::function, "source"}} : definition.head;
  const double room = 1 - braces_and_gaps - line_share(head);
  double results = 0;
  double conditions = 0;
  for (const Row& row : definition.rows) {
    results = std::max(results, line_share(row.result) + (quad * row.depth));
    conditions += line_share(row.condition);
  }
  const double lines = static_cast<double>(definition.rows.size()) +
                       (conditions / std::max(room - results, least_room));
  if (is_formula(definition) || room - results < least_room || lines > most_lines) {
    return "\\smallskip\n" + as_paragraphs(head, definition);
  }
  std::vector<std::string> rows;
  for (const Row& row : definition.rows) {
    rows.push_back(row.result.empty()
                       ? fmt::format("  \\multicolumn{{2}}{{@{{}}l@{{}}}}{{{}{}}}",
                                     quads(row.depth),
                                     boxed(row.condition, room - (quad * row.depth)))
                       : fmt::format("  {}{} & {}", quads(row.depth), latex_math(row.result),
                                     boxed(row.condition, room - results)));
  }
  const std::string lead = definition.domain.empty()
                               ? "\\vspace{-0.7\\baselineskip}\n"
                               : "\\smallskip\\noindent For " + latex(definition.domain) + ":\n";
  return fmt::format("{}\\[\n{} = \\begin{{cases}}\n{}\n\\end{{cases}}\n\\]\\par\n", lead,
                     latex_math(head), fmt::join(rows, " \\\\\n"));
}

std::string legend_latex(std::span<const Entry> legend) {
  constexpr double ems_in_line = 28;
  double id_width = 0;
  double place_width = 0;
  for (const Entry& entry : legend) {
    id_width = std::max(id_width, std::min(line_share(entry.id), 0.4) * ems_in_line);
    place_width =
        std::max(place_width, std::min(line_share(words(entry.place)), 0.3) * ems_in_line);
  }
  std::string text = "\\smallskip\n";
  for (const Entry& entry : legend) {
    text += hanging(fmt::format("\\makebox[{:.1f}em][l]{{{}}}\\makebox[{:.1f}em][l]{{{}}}{}",
                                id_width + 1.5, latex(entry.id), place_width + 1,
                                latex(words(entry.place)), latex(entry.meaning)),
                    0);
  }
  return text;
}

}  // namespace

const char* const latex_opening =
    R"(% Compile this file by itself, or \input it in a document that has amsmath.
\def\pmscend{}
\expandafter\ifx\csname @nodocument\endcsname\relax\else
\documentclass{article}
\usepackage{amsmath}
\begin{document}
\def\pmscend{\end{document}}
\fi

)";

const char* const latex_closing = "\n\\pmscend\n";

std::string latex_listing(std::span<const std::string> lines, int first) {
  std::string text = "\\par\\smallskip{\\small\\raggedright\n";
  int number = first;
  for (const std::string& line : lines) {
    const std::string label = first == 0 ? "" : std::to_string(number++);
    text += fmt::format("\\hangindent=5em\\noindent\\makebox[2em][r]{{\\tiny {}}}\\quad{}\\par\n",
                        label, latex_code(line));
  }
  return text + "}\\smallskip\n";
}

std::string sheet_latex(const Sheet& sheet) {
  std::string text =
      fmt::format("\\par\\bigskip{{\\raggedright\\noindent{{\\boldmath {}}}: {}\\par}}\\nobreak\n",
                  latex(sheet.subject), latex(full_heading(sheet)));
  for (const Definition& definition : sheet.definitions) text += definition_latex(definition);
  if (!sheet.legend.empty()) text += legend_latex(sheet.legend);
  for (const Phrase& note : sheet.notes)
    text += "\\smallskip" + hanging("\\small " + latex(note), 0);
  if (!sheet.steps.empty()) text += latex_listing(sheet.steps, 0);
  return text;
}

}  // namespace pmsc::report
