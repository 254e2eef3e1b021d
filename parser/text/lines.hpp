#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "core/diagnostic.hpp"
#include "parser/vocabulary.hpp"

namespace pmsc::parser {

/// A line on its way to the scanner, with an element for each character.
struct SourceLine {
  std::u32string text;
  const SourceFile* file = nullptr;
  int number = 0;
  /// Where each character stands in the user's line, if the preprocessor has changed it.
  std::vector<int> columns;
};

Position position_in(const SourceLine& line, std::size_t index);

std::vector<SourceLine> lines_of(const SourceFile& file);

/// Also the form feeds of old listings, and the special spaces of text copied from a document.
constexpr bool is_blank_character(char32_t c) {
  return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == U'\u00A0' || c == U'\u202F' ||
         c == U'\u3000' || c == U'\uFEFF' || (c >= U'\u2000' && c <= U'\u200B');
}

/// The index of the first character from `from` on that is not blank, or the size.
std::size_t skip_blanks(std::u32string_view text, std::size_t from = 0);

std::u32string_view without_trailing_blanks(std::u32string_view text);

/// The text before a `!` comment, for a line that does not start inside a character literal.
std::u32string_view without_comment(std::u32string_view text);

/// Is it `# 12 "file"` or `#line 12`, as a preprocessor leaves them?
bool is_line_marker(std::string_view line);

/// Has it a line for the preprocessor, other than a line marker?
bool has_directives(const SourceFile& file);

}  // namespace pmsc::parser
