#pragma once

#include <string>
#include <string_view>

#include "report/notation/phrase.hpp"

// Phrases for pdflatex with amsmath. No text of the user's can become a command.

namespace pmsc::report {

/// For text mode.
std::string latex(const Phrase& phrase);
/// For math mode.
std::string latex_math(const Phrase& phrase);
/// In typewriter type with every blank kept. It may break after blanks and punctuation.
std::string latex_code(std::string_view text);

}  // namespace pmsc::report
