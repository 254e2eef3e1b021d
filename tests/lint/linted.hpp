#pragma once

#include <string>
#include <vector>

#include "lint/lint.hpp"
#include "parser/parser.hpp"

namespace pmsc::lint {

/// What lint says of the first routine of a file, a line each, led by the line number.
struct Said {
  std::vector<std::string> findings;
  std::vector<std::string> loops;
};

inline Said said_of_file(const std::string& path, const std::optional<std::string>& text = {}) {
  const auto routines = parser::Library().routines(path, text);
  const Report report = examine(routines.at(0));
  Said said;
  for (const Finding& finding : report.findings) {
    if (finding.silenced) continue;
    said.findings.push_back(std::to_string(finding.position.line) + ": " + finding.message +
                            (finding.witness.empty() ? "" : " (" + finding.witness + ")"));
  }
  for (const LoopVerdict& loop : report.loops) {
    said.loops.push_back(std::to_string(loop.position.line) + ": " +
                         (is_parallel(loop) ? directive(loop) : loop.reason));
  }
  return said;
}

inline Said said_of_example(const std::string& path) {
  return said_of_file(PMSC_SOURCE_DIR "/" + path);
}

/// The body starts on line 3. Names are typed implicitly, and `w` is a local array.
inline Said said_of(const std::string& body, const std::string& callees = {}) {
  return said_of_file("test.f90", "subroutine test(n, m, a, b, r)\n dimension a(n), b(n), w(n)\n" +
                                      body + "\nend\n" + callees);
}

using Lines = std::vector<std::string>;

}  // namespace pmsc::lint
