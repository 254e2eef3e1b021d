#pragma once

// The results of `lint`.

#include <span>
#include <string>

#include "lint/lint.hpp"

namespace pmsc::report {

struct Linted {
  std::string routine;
  core::Sources sources;  ///< What the report's positions point into.
  lint::Report report;
};

/// Findings as warnings and loops as notes, in the style of a compiler, by line.
std::string findings_text(const Linted& linted);
std::string findings_summary(std::span<const Linted> all);

std::string findings_json(std::span<const Linted> all);

/// SARIF 2.1.0. A silenced finding is a suppressed result, and a loop an informational one.
std::string findings_sarif(std::span<const Linted> all, const std::string& version);

}  // namespace pmsc::report
