#pragma once

// The results of `check`.

#include <cstddef>
#include <span>
#include <string>

#include "validate/check/check.hpp"

namespace pmsc::report {

struct Checked {
  std::string file;
  std::string routine;  ///< Empty if the file could not be read.
  validate::Verdict verdict;
};

/// A line; for a mismatch, also what differs and the data.
std::string verdict_text(const Checked& checked, bool with_missed_reads);

/// How many routines have each status, and for what reasons.
std::string verdict_table(std::span<const Checked> all);

std::string verdicts_json(std::span<const Checked> all, std::span<const core::Missing> missing);

/// `97.5%`, rounded down so that 100% means all; `-` if there is no whole.
std::string percentage(std::size_t part, std::size_t whole);

}  // namespace pmsc::report
