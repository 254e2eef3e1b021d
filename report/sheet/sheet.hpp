#pragma once

#include <string>
#include <vector>

#include "report/notation/phrase.hpp"

namespace pmsc::report {

/// One case. Of the rows of one depth, the first that applies is taken. A row with no result heads
/// the deeper rows that follow it.
struct Row {
  Phrase result;
  Phrase condition;  ///< With its own "if", "for" or "otherwise".
  int depth = 0;
};

struct Definition {
  Phrase head;    ///< `F1(k)`. Empty for the answer itself.
  Phrase domain;  ///< Where it is defined; may be empty.
  std::vector<Row> rows;
};

/// A line of a legend.
struct Entry {
  Phrase id;
  std::string place;  ///< `line 7`.
  Phrase meaning;
};

/// An answer or a system of equations, laid out as a heading, cases, a legend and notes. The text,
/// Markdown, LaTeX and HTML formats each spell a sheet in their own way.
struct Sheet {
  Phrase subject;  ///< `R1(i)`.
  Phrase heading;  ///< `r at max.f90:7, for 1 <= i <= n`.
  Phrase reached;  ///< `reached if P1(i)`; may be empty.
  std::vector<Definition> definitions;
  std::vector<Entry> legend;
  std::vector<Phrase> notes;
  std::vector<std::string> steps;  ///< Of the supercompiler, indented by their depth.
};

/// Has it one result and no cases?
inline bool is_formula(const Definition& definition) {
  return definition.rows.size() == 1 && definition.rows.front().condition.empty();
}

/// The heading and the condition for reaching the read, as one sentence.
inline Phrase full_heading(const Sheet& sheet) {
  return sheet.heading + (sheet.reached.empty() ? Phrase() : words("; ") + sheet.reached) +
         words(".");
}

}  // namespace pmsc::report
