#include "parser/text/lines.hpp"

#include <algorithm>

#include "core/budget.hpp"
#include "core/text/characters.hpp"

namespace pmsc::parser {

Position position_in(const SourceLine& line, std::size_t index) {
  const int column = line.columns.empty() ? static_cast<int>(index) + 1
                                          : line.columns[std::min(index, line.columns.size() - 1)];
  return {line.file, line.number, column};
}

std::vector<SourceLine> lines_of(const SourceFile& file) {
  std::vector<SourceLine> lines;
  int number = 0;
  for (const std::string& text : file.lines) {
    check_budget();
    ++number;
    if (!text.empty() && !is_line_marker(text)) lines.push_back({code_points(text), &file, number});
  }
  return lines;
}

std::size_t skip_blanks(std::u32string_view text, std::size_t from) {
  while (from < text.size() && is_blank_character(text[from])) ++from;
  return from;
}

std::u32string_view without_trailing_blanks(std::u32string_view text) {
  while (!text.empty() && is_blank_character(text.back())) text.remove_suffix(1);
  return text;
}

std::u32string_view without_comment(std::u32string_view text) {
  char32_t quote = 0;
  for (std::size_t index = 0; index < text.size(); ++index) {
    const char32_t c = text[index];
    if (c == '!' && quote == 0) return text.substr(0, index);
    if (c == quote) {
      quote = 0;
    } else if (quote == 0 && (c == '\'' || c == '"')) {
      quote = c;
    }
  }
  return text;
}

bool is_line_marker(std::string_view line) {
  if (!line.starts_with('#')) return false;
  line.remove_prefix(std::min(line.find_first_not_of(" \t", 1), line.size()));
  return line.starts_with("line ") || (!line.empty() && is_ascii_digit(line.front()));
}

bool has_directives(const SourceFile& file) {
  return std::ranges::any_of(file.lines, [](const std::string& line) {
    return line.starts_with('#') && !is_line_marker(line);
  });
}

}  // namespace pmsc::parser
