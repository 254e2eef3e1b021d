#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "core/inline/inline.hpp"
#include "validate/check/check.hpp"
#include "validate/generate/term.hpp"

namespace pmsc::validate {

/// One random program, and how the model fared on it.
struct Trial {
  std::string file;
  std::string text;
  std::shared_ptr<const core::Routine> routine;  ///< Null if the text did not parse.
  std::vector<core::Data> real_runs;             ///< Each ends, and stays within its arrays.
  Verdict verdict;
  bool inlined = false;  ///< The verdict is about the routine with its calls inlined.
};

struct TrialOptions {
  Forms forms = all_forms();
  double seconds = 60;
  int real_runs = 1;  ///< So many are sought.
  std::optional<core::Inlining> inlining;
};

/// Prints a program as the subroutine `name`, parses it and checks it. A text that the parser
/// calls invalid is a mismatch, since the generator makes only valid ones.
Trial try_program(const Sketch& sketch, const std::string& name, std::uint64_t seed,
                  const TrialOptions& options = {});

/// Makes a trial's verdict this mismatch.
void fail(Trial& trial, Mismatch mismatch);

}  // namespace pmsc::validate
